#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "control/engine/interface/messages.h"
#include "control/network/network.h"
#include "control/spectrum/request.h"
#include "lightpath/time.h"

namespace lightpath::engine {

struct State;
class Contradictions;

// Every decision about lightpaths, as a deterministic state machine for one thread.
//
// To drive it: Load each record and call Start. Then, in a loop, SetTime, give it an input (a
// request, a device's news, the end of a write) or call Work when next_wake() has come, and collect
// what it wants done: NextDeviceCall until there is none, NextWrite, NextPlanJob and TakeEvents.
//
// It is ready() once it has read each device or lost it. Until then, give it no request but
// OnReport.
class Engine {
 public:
  Engine(std::shared_ptr<const Network> network, const Settings& settings);
  ~Engine();

  void Load(Serial serial, Record record);
  void Load(Serial serial, Window window);
  // FAILED_PRECONDITION, with their names, if the network contradicts loaded lightpaths.
  absl::Status Start(const std::vector<LinkStateReport>& reports);
  bool all_devices_heard() const;

  void SetTime(Time now);
  // What the calendar says at the time that was last set. Windows open and close by it.
  void SetDate(Date today);
  Time next_wake() const;
  // One short step of what timers, restoration, windows and re-protection have to do.
  void Work();

  // --- Requests, with the codes and meanings of lightpath.proto and network.proto.

  void Create(LightpathRequest request, bool wait_for_light, Answer answer,
              const RoutePair& given = {});
  absl::StatusOr<LightpathView> Preview(LightpathRequest request, const RoutePair& given = {});
  void Delete(const std::string& name, const Done& done);
  void Switch(const std::string& name, Answer answer);
  void Revert(const std::string& name, Answer answer);
  void Reroute(const std::string& name, const Elements& avoid, Answer answer);
  // Acts at once, and calls `done` when the report is stored.
  void OnReport(const LinkStateReport& report, Done done);
  // The new network must have been built from network(). Call OnDeviceLost for each node whose
  // device is replaced, and give no more news of retired nodes.
  absl::Status SetNetwork(std::shared_ptr<const Network> network);

  const std::shared_ptr<const Network>& network() const;
  absl::StatusOr<LightpathView> Get(const std::string& name) const;
  // In order of name. It looks at no more than `limit` lightpaths.
  Page List(const std::string& after, size_t limit, bool exposed_only) const;
  NetworkView Survey() const;
  LightpathCounts Count() const;
  absl::StatusOr<std::vector<Impact>> WhatIf(const Elements& failure);

  // --- Windows, with the codes and meanings of maintenance.proto.

  void CreateWindow(WindowRequest request, WindowAnswer answer);
  void ApproveWindow(const std::string& name, WindowAnswer answer);
  void CancelWindow(const std::string& name, WindowAnswer answer);
  void DeleteWindow(const std::string& name, Done done);
  absl::StatusOr<Window> GetWindow(const std::string& name) const;
  std::vector<Window> ListWindows() const;

  std::optional<PlanJob> NextPlanJob();
  // What Vet has made of the optimiser's answer, or why there is none. A late one does no harm.
  void OnPlanned(uint64_t job, absl::StatusOr<migration::VerifiedPlan> plan);

  // --- Devices. Each call gets exactly one OnRead or OnApplied.

  std::optional<reconciler::DeviceCall> NextDeviceCall();
  // All the line ports that are dark. The first after a loss means that the device is back.
  void OnAlarms(NodeId node, const std::vector<std::string>& dark_ports);
  // Tells of something that the network expects of the device, and that it cannot give.
  void OnDisagreement(NodeId node, const std::string& what);
  void OnDeviceLost(NodeId node, const absl::Status& why);
  void OnRead(NodeId node, absl::StatusOr<std::vector<CrossConnect>> table);
  // DEADLINE_EXCEEDED, UNAVAILABLE and CANCELLED leave the outcome open; others are refusals.
  void OnApplied(NodeId node, const absl::Status& result);

  // --- The store. Each write gets exactly one OnStored.

  std::optional<Write> NextWrite();
  void OnStored(const absl::Status& result);
  // Writes now what would have been written soon.
  void Flush(Done done);

  std::vector<Event> TakeEvents();

 private:
  std::unique_ptr<State> state_;
  std::unique_ptr<Contradictions> contradictions_;
};

}  // namespace lightpath::engine

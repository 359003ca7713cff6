#pragma once

#include <map>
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

// Every decision about lightpaths, as a deterministic state machine for one thread.
//
// To drive it: Load each record and call Start. Then, in a loop, SetTime, give it an input (a
// request, a device's news, the end of a write) or call Work when next_wake() has come, and collect
// what it wants done: NextDeviceCall and NextTransponderCall until there is none, NextWrite,
// NextPlanJob and TakeEvents.
//
// Each call is a short step. A request that takes a Caller does one slice of its work at once, and
// the rest in later calls of Work; see model/jobs.h.
//
// Until all_devices_heard(), give it no request but OnReport and SetNetwork.
class Engine {
 public:
  Engine(std::shared_ptr<const Network> network, const Settings& settings);
  ~Engine();

  void Load(Serial serial, Record record);
  void Load(Serial serial, Window window);
  void Load(AcknowledgedAlarm acknowledged);
  void Load(CutDates cuts);
  // FAILED_PRECONDITION, with their names, if the network contradicts loaded lightpaths. A new risk
  // is no contradiction: it makes them exposed.
  absl::Status Start(const std::vector<LinkStateReport>& reports);

  // The names of the lightpaths that have a new risk. It visits every lightpath.
  std::vector<std::string> AtNewRisk() const;
  // Each device and transponder has been read, or found unreachable.
  bool all_devices_heard() const;

  // `waited` is how long the next input has been in the process. An outage includes that.
  void SetTime(Time now, Duration waited = {});
  // The wall-clock time at the moment of the last SetTime. Windows and bookings go by it. Call it
  // before Load too.
  void SetDate(Date today);

  // Who asks for the next input, for its events. The next SetTime clears it.
  void SetCaller(std::string name);
  Time next_wake() const;
  // One short step of what timers, restoration, windows and re-protection have to do.
  void Work();

  // --- Requests, with the codes and meanings of lightpath.proto and network.proto.

  void Create(LightpathRequest request, bool wait_for_light, RoutePair given,
              LightpathCaller caller);
  void Preview(LightpathRequest request, RoutePair given, LightpathCaller caller);
  void Delete(const std::string& name, const Done& done);
  void Switch(const std::string& name, Answer answer);
  void Revert(const std::string& name, Answer answer);
  void Command(const std::string& name, Order order, Answer answer);
  void Reroute(std::string name, Elements avoid, LightpathCaller caller);
  void Update(std::string name, LightpathUpdate update, LightpathCaller caller);
  void PreviewReroute(std::string name, Elements avoid, Caller<absl::StatusOr<ChangeView>> caller);
  void PreviewUpdate(std::string name, LightpathUpdate update,
                     Caller<absl::StatusOr<ChangeView>> caller);

  using AlarmCaller = Caller<absl::StatusOr<std::vector<Alarm>>>;
  void ListAlarms(AlarmCaller caller);
  void Acknowledge(std::string subject, std::string note, AlarmCaller caller);

  // Acts at once, and calls `done` when the report is stored.
  void OnReport(const LinkStateReport& report, Done done);

  // For each of these links that is still down, a sentence that says why.
  std::vector<std::string> OverruledRepairs(const Elements& repaired) const;
  // The new network must have been built from network(), so wait for `done` before the next. That
  // is called in the step that changes the network. Before any other input, call OnDeviceLost for
  // each node whose device is replaced, and give no more news of retired nodes.
  void SetNetwork(std::shared_ptr<const Network> network, Done done,
                  NewRisks new_risks = NewRisks::kRefuse);

  const std::shared_ptr<const Network>& network() const;
  absl::StatusOr<LightpathView> Get(const std::string& name) const;
  // In order of name. It looks at no more than `limit` lightpaths, and stops after a slice of work.
  Page List(const std::string& after, size_t limit, const LightpathFilter& filter) const;
  void Survey(Caller<absl::StatusOr<NetworkView>> caller);
  LightpathCounts Count() const;
  void WhatIf(Elements failure, Caller<absl::StatusOr<std::vector<Impact>>> caller);

  // --- Windows, with the codes and meanings of maintenance.proto.

  void CreateWindow(WindowRequest request, WindowAnswer answer);
  void ApproveWindow(const std::string& name, WindowAnswer answer);
  void CancelWindow(const std::string& name, WindowAnswer answer);
  void DeleteWindow(const std::string& name, Done done);
  absl::StatusOr<Window> GetWindow(const std::string& name) const;
  std::vector<Window> ListWindows() const;

  std::optional<PlanJob> NextPlanJob();
  // The optimiser's answer after migration::VerifyProposal, or why there is none. An answer to an
  // earlier job is ignored.
  void OnPlanned(uint64_t job, absl::StatusOr<migration::VerifiedPlan> plan);

  // --- Devices. Each call gets exactly one OnRead or OnApplied.

  std::optional<reconciler::DeviceCall> NextDeviceCall();
  // Gives all the line ports that have loss of light. The first call after OnDeviceLost also means
  // that the device is connected again.
  void OnAlarms(NodeId node, const std::vector<std::string>& dark_ports);
  // Replaces the limits that the node's device has reported.
  void OnConnectionLimits(NodeId node, const std::vector<ConnectionLimit>& limits);
  // Reports a mismatch between the network file and the device's inventory.
  void OnDisagreement(NodeId node, const std::string& what);
  void OnDeviceLost(NodeId node, const absl::Status& why);
  void OnRead(NodeId node, absl::StatusOr<std::vector<CrossConnect>> table);
  // DEADLINE_EXCEEDED, UNAVAILABLE and CANCELLED leave the outcome open; others are refusals.
  void OnApplied(NodeId node, const absl::Status& result);

  // --- Transponders. Each call gets exactly one OnTuningsRead or OnTuned, even if its transponder
  // has been retired since. Otherwise the rules are those for devices.

  std::optional<reconciler::TransponderCall> NextTransponderCall();
  void OnReceivers(TransponderId id, const std::vector<Receiver>& receivers);
  void OnTransponderLost(TransponderId id, const absl::Status& why);
  void OnTuningsRead(TransponderId id, absl::StatusOr<std::vector<Tuning>> tunings);
  void OnTuned(TransponderId id, const absl::Status& result);

  // --- What the hints of Device are made from.

  bool HasUnsentAdditions(NodeId node) const;
  // Adds to `lists`, for the nodes that it has, the cross-connects that protection may ask for. It
  // looks at a few lightpaths, from `cursor` on, and advances that. True after the last lightpath.
  bool ListStandby(size_t& cursor, std::map<NodeId, std::vector<CrossConnect>>& lists) const;

  // --- The store. Each write gets exactly one OnStored.

  std::optional<Write> NextWrite();
  void OnStored(const absl::Status& result);
  // Writes now what would have been written soon.
  void Flush(Done done);

  std::vector<Event> TakeEvents();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace lightpath::engine

#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "control/base/refusal.h"
#include "control/engine/interface/messages.h"
#include "hal/device/driver.h"
#include "plugin/runtime/event_log.h"
#include "plugin/runtime/inbox.h"
#include "plugin/runtime/optimiser.h"
#include "plugin/store/store.h"

namespace lightpath::runtime {

class EngineLoop;

// A running control plane: the engine with its store, devices and events. The methods may be called
// from any thread, and block until the answer or the deadline. Their errors are those of the API.
//
// A deadline ends the wait, not the work: a change that has begun is finished or undone in full.
class ControlPlane {
 public:
  struct Options {
    engine::Settings settings;
    size_t max_pending_calls = 512;
    size_t events_kept = 32'768;
    Optimiser::Options optimiser;
    store::Store::Visit load_circuit;  // Gets each stored circuit, before Start returns.
    std::function<void()> on_ready;
  };
  template <class T>
  struct AsOf {
    T value;
    uint64_t last_event;
  };

  // Reads the store, and starts to contact the devices. The driver must outlive the control plane.
  static absl::StatusOr<std::unique_ptr<ControlPlane>> Start(NetworkSpec spec,
                                                             std::unique_ptr<store::Store> store,
                                                             Driver& driver, Options options);
  ~ControlPlane();

  // Refuses new calls, gives those under way `grace` to finish, and stores what is unstored. Light
  // is left as it is.
  void Stop(Duration grace);

  absl::StatusOr<engine::LightpathView> Create(LightpathRequest request, bool wait_for_light,
                                               Time deadline, const RoutePair& given = {});
  absl::StatusOr<engine::LightpathView> Preview(LightpathRequest request, Time deadline,
                                                const RoutePair& given = {});
  absl::Status Delete(const std::string& name, Time deadline);
  absl::StatusOr<engine::LightpathView> Switch(const std::string& name, Time deadline);
  absl::StatusOr<engine::LightpathView> Revert(const std::string& name, Time deadline);
  absl::StatusOr<engine::LightpathView> Reroute(const std::string& name, const Elements& avoid,
                                                Time deadline);
  // Overtakes the other calls, and is not turned away for their number or while starting.
  absl::Status Report(const LinkStateReport& report, Time deadline);
  absl::Status Revise(NetworkSpec spec);

  // The file, with what the devices have added.
  absl::StatusOr<std::shared_ptr<const Network>> GetNetwork(Time deadline);
  absl::StatusOr<engine::LightpathView> Get(const std::string& name, Time deadline);
  absl::StatusOr<AsOf<engine::Page>> List(const std::string& after, size_t limit, bool exposed_only,
                                          Time deadline);
  // The lightpaths whose names start with that, a page at a time so that faults get their turn.
  absl::Status ForEach(const std::string& prefix,
                       const std::function<void(const engine::LightpathView&)>& visit);
  absl::StatusOr<AsOf<engine::NetworkView>> Survey(Time deadline);
  absl::StatusOr<engine::LightpathCounts> Count(Time deadline);
  // How many creates have been refused for that reason since the start.
  uint64_t refusals(Reason reason) const { return refusals_[static_cast<size_t>(reason)]; }
  absl::StatusOr<std::vector<engine::Impact>> WhatIf(const Elements& failure, Time deadline);
  // Passes a copy of the store to `send`. Few may run at once, since the copy is in memory.
  absl::Status BackUp(const std::function<absl::Status(const std::string&)>& send);

  absl::StatusOr<engine::Window> CreateWindow(WindowRequest request, Time deadline);
  absl::StatusOr<engine::Window> ApproveWindow(const std::string& name, Time deadline);
  absl::StatusOr<engine::Window> CancelWindow(const std::string& name, Time deadline);
  absl::Status DeleteWindow(const std::string& name, Time deadline);
  absl::StatusOr<engine::Window> GetWindow(const std::string& name, Time deadline);
  absl::StatusOr<std::vector<engine::Window>> ListWindows(Time deadline);

  // For layers above lightpaths, which keep records of their own kinds in it.
  store::Store& store() { return *store_; }
  // UNAVAILABLE while starting or stopping.
  absl::Status CheckServing() const;
  const EventLog& events() const { return events_; }

 private:
  ControlPlane(std::unique_ptr<store::Store> store, const Options& options);

  // Runs `task(loop, reply)` on the engine's thread, and waits for the reply.
  template <class Result, class Task>
  Result Await(Inbox::Lane lane, Time deadline, Task task);
  // The same with `task(engine, reply)`, if the call is admitted.
  template <class Result, class Task>
  Result Call(Time deadline, Task task);

  const std::unique_ptr<store::Store> store_;
  const size_t max_pending_calls_;
  EventLog events_;

  std::atomic<size_t> backups_ = 0;
  std::array<std::atomic<uint64_t>, static_cast<size_t>(kLastReason) + 1> refusals_{};

  std::atomic<bool> ready_ = false;
  std::atomic<bool> stopping_ = false;
  std::atomic<size_t> pending_calls_ = 0;
  std::shared_ptr<Inbox> inbox_;
  EngineLoop* engine_side_ = nullptr;  // For tasks, which never outlive the loop.
  std::unique_ptr<EngineLoop> loop_;
};

}  // namespace lightpath::runtime

#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <functional>
#include <future>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include <absl/cleanup/cleanup.h>
#include <absl/status/statusor.h>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/engine/engine.h"
#include "hal/device/driver.h"
#include "plugin/runtime/engine_times.h"
#include "plugin/runtime/event_log.h"
#include "plugin/runtime/inbox.h"
#include "plugin/runtime/optimiser.h"
#include "plugin/runtime/reply.h"
#include "plugin/store/store.h"

namespace lightpath::runtime {

class DeviceSet;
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
  // A value, and the last event that it reflects. A watcher can go on from there without a gap.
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

  // Refuses new calls, gives those under way `grace` to finish, and writes pending changes to the
  // store. The cross-connects are left as they are.
  void Stop(Duration grace);

  // Calls a request method of the engine on the engine's thread, and returns its Status or
  // StatusOr.
  // The arguments are copied, and a callback is left out:
  //
  //   plane.Call(deadline, &engine::Engine::Switch, name)
  //
  // The call is refused while the control plane starts, stops or is overloaded. It is dropped if
  // its deadline passes while it is queued.
  template <class Method, class... Arguments>
  typename EngineMethod<Method>::Result Call(Time deadline, Method method, Arguments... arguments);

  // --- The calls that do more than forward.

  // Counts the refusals.
  absl::StatusOr<engine::LightpathView> Create(LightpathRequest request, bool wait_for_light,
                                               Time deadline, const RoutePair& given = {});
  // A fault report overtakes the other calls. It is accepted even in overload and while starting.
  absl::Status Report(const LinkStateReport& report, Time deadline);
  // Applies a new network file, or else changes nothing.
  absl::Status Revise(NetworkSpec spec);

  absl::StatusOr<AsOf<engine::Page>> List(const std::string& after, size_t limit, bool exposed_only,
                                          Time deadline);
  // Visits the lightpaths whose names start with the prefix. It reads a page at a time, so that the
  // engine can handle faults in between.
  absl::Status ForEach(const std::string& prefix,
                       const std::function<void(const engine::LightpathView&)>& visit);
  absl::StatusOr<AsOf<engine::NetworkView>> Survey(Time deadline);

  // How many creates have been refused for the reason since the start.
  uint64_t refusals(Reason reason) const { return refusals_[static_cast<size_t>(reason)]; }

  // Passes a copy of the store to `send`. Few may run at once, since the copy is in memory.
  absl::Status BackUp(const std::function<absl::Status(const std::string&)>& send);

  // For layers above lightpaths, which keep records of their own kinds in it.
  store::Store& store() { return *store_; }
  // UNAVAILABLE while starting or stopping.
  absl::Status CheckServing() const;
  const EventLog& events() const { return events_; }
  const EngineTimes& times() const { return times_; }

 private:
  ControlPlane(std::unique_ptr<store::Store> store, const Options& options);

  // Runs `task(engine, reply)` on the engine's thread, and waits for the reply.
  template <class Result, class Task>
  Result Await(Inbox::Lane lane, Time deadline, Task task);
  // The same in the ordinary lane, with the refusals that Call describes.
  template <class Result, class Task>
  Result Submit(Time deadline, Task task);
  // `pending` counts the calls that are under way, this one included.
  absl::Status CheckAdmits(size_t pending) const;

  const std::unique_ptr<store::Store> store_;
  const size_t max_pending_calls_;
  EventLog events_;
  EngineTimes times_;

  std::atomic<size_t> backups_ = 0;
  std::array<std::atomic<uint64_t>, static_cast<size_t>(kLastReason) + 1> refusals_{};

  std::atomic<bool> ready_ = false;
  std::atomic<bool> stopping_ = false;
  std::atomic<size_t> pending_calls_ = 0;
  std::shared_ptr<Inbox> inbox_;
  // For tasks only. They run on the engine's thread, and never outlive the loop.
  engine::Engine* engine_ = nullptr;
  DeviceSet* devices_ = nullptr;
  std::unique_ptr<EngineLoop> loop_;  // Reset by the first Stop.
};

template <class Result, class Task>
Result ControlPlane::Await(Inbox::Lane lane, Time deadline, Task task) {
  auto reply = std::make_shared<Reply<Result>>();
  std::future<Result> answer = reply->future();
  inbox_->Post(lane, [this, reply = std::move(reply), task = std::move(task)]() mutable {
    task(*engine_, [reply](Result result) { reply->Send(std::move(result)); });
  });
  if (deadline != kNever && answer.wait_until(deadline) != std::future_status::ready) {
    return absl::DeadlineExceededError("the deadline passed; the daemon goes on with the request");
  }
  return answer.get();
}

template <class Result, class Task>
Result ControlPlane::Submit(Time deadline, Task task) {
  const size_t pending = ++pending_calls_;
  const absl::Cleanup leave = [this] { --pending_calls_; };
  LP_RETURN_IF_ERROR(CheckAdmits(pending));
  return Await<Result>(
      Inbox::Lane::kOrdinary, deadline,
      [deadline, task = std::move(task)](engine::Engine& engine, auto&& reply) mutable {
        if (std::chrono::steady_clock::now() < deadline) {
          task(engine, std::forward<decltype(reply)>(reply));
        } else {
          reply(ExpiredInQueue());
        }
      });
}

template <class Method, class... Arguments>
typename EngineMethod<Method>::Result ControlPlane::Call(Time deadline, Method method,
                                                         Arguments... arguments) {
  return Submit<typename EngineMethod<Method>::Result>(
      deadline,
      [method, ... arguments = std::move(arguments)](engine::Engine& engine, auto&& reply) mutable {
        if constexpr (EngineMethod<Method>::kCallsBack) {
          (engine.*method)(std::move(arguments)..., std::forward<decltype(reply)>(reply));
        } else {
          reply((engine.*method)(std::move(arguments)...));
        }
      });
}

}  // namespace lightpath::runtime

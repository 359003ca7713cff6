#pragma once

#include <algorithm>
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
#include "control/engine/dry_run.h"
#include "control/engine/engine.h"
#include "hal/device/driver.h"
#include "plugin/runtime/engine_times.h"
#include "plugin/runtime/event_log.h"
#include "plugin/runtime/inbox.h"
#include "plugin/runtime/optimiser.h"
#include "plugin/runtime/reply.h"
#include "plugin/runtime/revision_terms.h"
#include "plugin/store/store.h"

namespace lightpath::runtime {

class DeviceSet;
class EngineLoop;

// A running control plane: the engine with its store, devices and events. The methods may be called
// from any thread, and block until the answer or the deadline. Their errors are those of the API.
//
// A change that has begun is finished or undone in full, even if its caller stops waiting. A
// request that is still queued or searching is dropped.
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
  // A value, and an event that it reflects with all before it. It may reflect later ones too. A
  // watcher can go on from there without a gap.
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
  // The call is refused while the control plane starts, stops or is overloaded.
  template <class Method, class... Arguments>
  typename EngineMethod<Method>::Result Call(const Patience& patience, Method method,
                                             Arguments... arguments);

  // --- The calls that do more than forward.

  // Counts the refusals.
  absl::StatusOr<engine::LightpathView> Create(LightpathRequest request, bool wait_for_light,
                                               const Patience& patience, RoutePair given = {});
  // A fault report overtakes the other calls. It is accepted even in overload and while starting.
  // `overruled` gets a sentence for each repaired link that stays down.
  absl::Status Report(const LinkStateReport& report, const Patience& patience,
                      std::vector<std::string>* overruled = nullptr);

  // These two refuse what would upset TAPI or circuits.
  absl::StatusOr<engine::LightpathView> Update(const std::string& name,
                                               const LightpathUpdate& update,
                                               const Patience& patience);
  absl::StatusOr<engine::ChangeView> PreviewUpdate(const std::string& name,
                                                   const LightpathUpdate& update,
                                                   const Patience& patience);

  // Passes a copy of the network with its lightpaths to `use`. Few may run at once.
  absl::Status WithDryRun(const std::function<absl::Status(engine::DryRun&, const Network&)>& use);
  // Applies a new network file, or else changes nothing.
  absl::Status Revise(NetworkSpec spec, const RevisionTerms& terms = {});

  absl::StatusOr<AsOf<engine::Page>> List(const std::string& after, size_t limit,
                                          const LightpathFilter& filter, Time deadline);
  // Visits the lightpaths whose names start with the prefix. It reads a page at a time, so that the
  // engine can handle faults in between.
  absl::Status ForEach(const std::string& prefix,
                       const std::function<void(const engine::LightpathView&)>& visit,
                       const LightpathFilter& filter = {});
  absl::StatusOr<AsOf<engine::NetworkView>> Survey(const Patience& patience);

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

  // Runs `task(engine, caller)` on the engine's thread, and waits for it to answer the caller.
  template <class Result, class Task>
  Result Await(Inbox::Lane lane, const Patience& patience, Task task);
  // The same in the ordinary lane, with the refusals that Call describes.
  template <class Result, class Task>
  Result Submit(const Patience& patience, Task task);
  // `pending` counts the calls that are under way, this one included.
  absl::Status CheckAdmits(size_t pending) const;

  const std::unique_ptr<store::Store> store_;
  const size_t max_pending_calls_;
  const engine::Settings settings_;
  EventLog events_;
  EngineTimes times_;

  std::atomic<size_t> backups_ = 0;
  std::atomic<size_t> dry_runs_ = 0;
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
Result ControlPlane::Await(Inbox::Lane lane, const Patience& patience, Task task) {
  constexpr Duration kPollInterval = std::chrono::milliseconds(20);
  auto reply = std::make_shared<Reply<Result>>();
  std::future<Result> answer = reply->future();
  // Only the engine's side keeps the reply alive, so that one which it drops is still answered.
  const std::weak_ptr<Reply<Result>> unanswered = reply;
  inbox_->Post(lane, [this, reply = std::move(reply), task = std::move(task),
                      deadline = patience.deadline, who = patience.caller]() mutable {
    engine_->SetCaller(std::move(who));
    engine::Caller<Result> caller([reply](Result result) { reply->Send(std::move(result)); });
    caller.has_gone = [reply = reply.get(), deadline] {
      return reply->abandoned() || std::chrono::steady_clock::now() >= deadline;
    };
    task(*engine_, std::move(caller));
  });
  while (patience.deadline != kNever || patience.cancelled) {
    const Time poll =
        patience.cancelled ? std::chrono::steady_clock::now() + kPollInterval : kNever;
    if (answer.wait_until(std::min(poll, patience.deadline)) == std::future_status::ready) break;
    if (poll >= patience.deadline) {
      return absl::DeadlineExceededError(
          "the deadline passed; a change that has begun is still completed");
    }
    if (!patience.cancelled()) continue;
    if (const auto waiting = unanswered.lock()) waiting->Abandon();
    return absl::CancelledError("the call was cancelled");
  }
  return answer.get();
}

template <class Result, class Task>
Result ControlPlane::Submit(const Patience& patience, Task task) {
  const size_t pending = ++pending_calls_;
  const absl::Cleanup leave = [this] { --pending_calls_; };
  LP_RETURN_IF_ERROR(CheckAdmits(pending));
  return Await<Result>(
      Inbox::Lane::kOrdinary, patience,
      [task = std::move(task)](engine::Engine& engine, engine::Caller<Result>&& caller) mutable {
        if (caller.has_gone()) {
          caller.answer(ExpiredInQueue());
        } else {
          task(engine, std::move(caller));
        }
      });
}

template <class Method, class... Arguments>
typename EngineMethod<Method>::Result ControlPlane::Call(const Patience& patience, Method method,
                                                         Arguments... arguments) {
  using Result = typename EngineMethod<Method>::Result;
  return Submit<Result>(patience,
                        [method, ... arguments = std::move(arguments)](
                            engine::Engine& engine, engine::Caller<Result>&& caller) mutable {
                          if constexpr (EngineMethod<Method>::kTakesCaller) {
                            (engine.*method)(std::move(arguments)..., std::move(caller));
                          } else if constexpr (EngineMethod<Method>::kCallsBack) {
                            (engine.*method)(std::move(arguments)..., std::move(caller.answer));
                          } else {
                            caller.answer((engine.*method)(std::move(arguments)...));
                          }
                        });
}

}  // namespace lightpath::runtime

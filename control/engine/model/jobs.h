#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include <absl/status/status.h>

#include "control/base/fiber.h"
#include "control/engine/interface/messages.h"
#include "control/routing/router.h"

namespace lightpath::engine {

// The engine's work that can take long. A job is a plain function that runs in a Fiber, one slice
// at a time, so that faults are handled in between. The jobs of a lane run in order, and the lanes
// take turns.
//
// Anything may change while a job is paused at a work::Checkpoint. So a job keeps ids and copies
// across checkpoints, and checks the result of a search again before it acts on it.
class Jobs {
 public:
  enum class Lane : uint8_t {
    kRestoration,
    kRetries,  // Of restoration.
    kChanges,  // Creates, reroutes and revisions of the network.
    kReview,
    kDryRuns,
    kWhatIf,
    kViews,
  };

  // The ledger and the conditions must outlive this.
  Jobs(const Ledger& ledger, const Conditions& conditions, const Settings& settings);

  // RestartOthers may cancel `run` at any checkpoint, and call it again from the start.
  void Add(Lane lane, std::function<void()> run) { Add(lane, {std::move(run), nullptr}); }
  void AddFor(std::string caller, Lane lane, std::function<void()> run) {
    Add(lane, {std::move(run), nullptr, std::move(caller)});
  }
  // Answers the caller with `run(answer)`, unless the caller goes first.
  template <class Result, class Run>
  void Serve(Lane lane, Caller<Result> caller, Run run);

  // Who asks for the present input. A job that Serve adds keeps its caller for all its slices.
  void SetCaller(std::string name) { caller_ = std::move(name); }
  const std::string& caller() const {
    return running_ != nullptr ? running_->queue.front().caller : caller_;
  }

  bool busy(Lane lane) const { return !at(lane).queue.empty(); }
  bool any() const;
  // Runs a slice of the lane, unless it has to wait for restoration.
  void RunSlice(Lane lane, bool restoration_first);
  // The same for the lane whose turn it is. With `restoration_first`, restoration gets every second
  // slice, and the lanes that take spectrum get none.
  void RunNext(bool restoration_first);

  // Call before the network changes. All jobs but the calling one will start again, on new routers.
  void RestartOthers();

  // --- For the running job.

  // Its own router.
  routing::Router& router();
  // Rises with each slice. While it stays the same, only the running job has changed anything.
  uint64_t slice() const { return slice_; }
  // Functions to call just after the job has paused, and just before it goes on. Null removes them.
  void OnPause(std::function<void()> paused, std::function<void()> resuming);

 private:
  struct Job {
    std::function<void()> run;
    std::function<bool()> drop;  // True if the caller has gone, and has been told so.
    std::string caller;
  };
  struct LaneState {
    std::deque<Job> queue;  // The first one is in the fiber, if that is busy.
    std::unique_ptr<routing::Router> router;
    std::function<void()> paused;
    std::function<void()> resuming;
    Fiber fiber;  // Last, since its unwinding uses the others.
  };
  static constexpr size_t kLanes = static_cast<size_t>(Lane::kViews) + 1;

  LaneState& at(Lane lane) { return lanes_[static_cast<size_t>(lane)]; }
  const LaneState& at(Lane lane) const { return lanes_[static_cast<size_t>(lane)]; }
  void Add(Lane lane, Job job) { at(lane).queue.push_back(std::move(job)); }
  bool MayRun(Lane lane, bool restoration_first) const;

  const Ledger& ledger_;
  const Conditions& conditions_;
  const Settings& settings_;
  // Routers are large, so there are only as many as jobs have needed at one time.
  std::vector<std::unique_ptr<routing::Router>> spare_routers_;
  std::string caller_;
  LaneState* running_ = nullptr;
  uint64_t slice_ = 0;
  size_t turn_ = 0;
  bool restoration_ran_last_ = false;
  std::array<LaneState, kLanes> lanes_;
};

template <class Result, class Run>
void Jobs::Serve(Lane lane, Caller<Result> caller, Run run) {
  const auto shared = std::make_shared<Caller<Result>>(std::move(caller));
  const auto drop = [shared] {
    if (!shared->has_gone || !shared->has_gone()) return false;
    shared->answer(absl::DeadlineExceededError("the caller has gone, so nothing was done"));
    return true;
  };
  Add(lane, {[shared, run = std::move(run)] { run(shared->answer); }, drop, this->caller()});
}

}  // namespace lightpath::engine

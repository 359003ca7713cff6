#include "control/engine/model/jobs.h"

#include <algorithm>

#include "control/base/check.h"
#include "control/base/work.h"

namespace lightpath::engine {

Jobs::Jobs(const Ledger& ledger, const Conditions& conditions, const Settings& settings)
    : ledger_(ledger), conditions_(conditions), settings_(settings) {}

bool Jobs::any() const {
  return std::ranges::any_of(lanes_, [](const LaneState& lane) { return !lane.queue.empty(); });
}

bool Jobs::MayRun(Lane lane, bool restoration_first) const {
  const bool takes_spectrum =
      lane == Lane::kRetries || lane == Lane::kChanges || lane == Lane::kReview;
  return busy(lane) && !(restoration_first && takes_spectrum);
}

void Jobs::RunSlice(Lane lane, bool restoration_first) {
  LP_CHECK(running_ == nullptr);
  if (!MayRun(lane, restoration_first)) return;
  LaneState& running = at(lane);
  running_ = &running;
  ++slice_;
  for (const int64_t end = work::Total() + settings_.slice; busy(lane) && work::Total() < end;) {
    const Job& job = running.queue.front();
    if (job.drop && job.drop()) {
      running.fiber.Cancel();
    } else {
      if (!running.fiber.busy()) running.fiber.Start([&job] { job.run(); });
      const int64_t units = end - work::Total();
      if (running.resuming) running.resuming();
      running.fiber.Resume(units);
      if (running.paused) running.paused();
      if (running.fiber.busy()) break;
    }
    running.queue.pop_front();
    if (running.router) spare_routers_.push_back(std::move(running.router));
    work::Count(8);
  }
  running_ = nullptr;
}

void Jobs::RunNext(bool restoration_first) {
  const bool may_repeat = restoration_first && !std::exchange(restoration_ran_last_, false);
  if (may_repeat && busy(Lane::kRestoration)) {
    restoration_ran_last_ = true;
    return RunSlice(Lane::kRestoration, restoration_first);
  }
  for (size_t tried = 0; tried < kLanes; ++tried) {
    turn_ = (turn_ + 1) % kLanes;
    const auto lane = static_cast<Lane>(turn_);
    if (MayRun(lane, restoration_first)) return RunSlice(lane, restoration_first);
  }
}

void Jobs::RestartOthers() {
  LaneState* const caller = running_;
  for (LaneState& lane : lanes_) {
    running_ = &lane;
    if (&lane != caller) lane.fiber.Cancel();
    if (lane.router) spare_routers_.push_back(std::move(lane.router));
  }
  running_ = caller;
  // Freeing a router takes long too. Each goes to a job that uses up its slice, and frees it.
  for (std::unique_ptr<routing::Router>& old : std::exchange(spare_routers_, {})) {
    Add(Lane::kViews, [slice = settings_.slice, to_free = std::shared_ptr<routing::Router>(
                                                    std::move(old))] { work::Count(slice); });
  }
}

routing::Router& Jobs::router() {
  LP_CHECK(running_ != nullptr);
  std::unique_ptr<routing::Router>& router = running_->router;
  if (router) return *router;
  if (spare_routers_.empty()) {
    router = std::make_unique<routing::Router>(ledger_, conditions_, settings_.policy);
    work::Count(static_cast<int64_t>(ledger_.network().arc_count() / 8));
  } else {
    router = std::move(spare_routers_.back());
    spare_routers_.pop_back();
  }
  return *router;
}

void Jobs::OnPause(std::function<void()> paused, std::function<void()> resuming) {
  // There is none while the destructor unwinds the jobs.
  if (running_ == nullptr) return;
  running_->paused = std::move(paused);
  running_->resuming = std::move(resuming);
}

}  // namespace lightpath::engine

#include "control/engine/model/pending_writes.h"

#include <algorithm>
#include <utility>

#include "control/base/refusal.h"
#include "control/base/text.h"

namespace lightpath::engine {

void PendingWrites::Touch(Serial serial, LightpathId id, Time deadline) {
  pending_.lightpaths[serial] = id;
  if (health_.ok()) deadline_ = std::min(deadline_, deadline);
}

void PendingWrites::TouchWindow(Serial serial, WindowPart part, Time deadline) {
  pending_.windows[serial] = std::max(pending_.windows[serial], part);
  if (health_.ok()) deadline_ = std::min(deadline_, deadline);
}

void PendingWrites::TouchReports(Time deadline) {
  pending_.reports = true;
  if (health_.ok()) deadline_ = std::min(deadline_, deadline);
}

void PendingWrites::After(Done done) {
  waiting_.push_back(std::move(done));
  deadline_ = Time::min();
}

const PendingWrites::Changes* PendingWrites::Begin(Time now) {
  if (next_wake() > now) return nullptr;
  deadline_ = kNever;
  waiting_in_flight_ = std::exchange(waiting_, {});
  return &in_flight_.emplace(std::exchange(pending_, {}));
}

void PendingWrites::End(const absl::Status& result, Time now) {
  std::vector<Done> waiters = std::exchange(waiting_in_flight_, {});
  health_ = absl::OkStatus();
  if (!result.ok()) {
    health_ = Refuse(Reason::kStoreFailed,
                     fmt::format("the store cannot be written ({}); changes are refused until it "
                                 "can, and protection goes on",
                                 MessageOf(result)));
    if (in_flight_) {
      pending_.lightpaths.merge(in_flight_->lightpaths);
      for (const auto& [serial, part] : in_flight_->windows) TouchWindow(serial, part, now);
      pending_.reports |= in_flight_->reports;
    }
    // Later requests may depend on those that are about to be undone, so they fail too.
    for (Done& later : std::exchange(waiting_, {})) waiters.push_back(std::move(later));
    std::ranges::reverse(waiters);
    deadline_ = now + std::chrono::seconds(1);
  }
  in_flight_.reset();
  for (const Done& done : waiters) done(health_);
}

}  // namespace lightpath::engine

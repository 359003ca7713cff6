#include "plugin/api/metrics/history.h"

namespace lightpath::api {
namespace {

using Seconds = std::chrono::duration<double>;

// Buckets in seconds: from an emulator's fraction of a millisecond, by way of the customary 50 ms,
// to real optics.
prometheus::Histogram NewHistogram() {
  return prometheus::Histogram(prometheus::Histogram::BucketBoundaries{
      0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 2.5, 10, 30, 120, 600});
}

}  // namespace

History::History(const runtime::EventLog& events)
    : events_(events),
      last_(events.start()),
      setup_(NewHistogram()),
      switch_over_{NewHistogram(), NewHistogram(), NewHistogram()} {}

void History::CatchUp() {
  const MutexLock lock(mutex_);
  events_.Visit(
      last_,
      [this](const runtime::NumberedEvent& event)
          ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) { Take(event); },
      [this](uint64_t missed) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
        totals_.missed += missed;
        setup_since_.clear();
      });
}

History::Totals History::Read() {
  CatchUp();
  const MutexLock lock(mutex_);
  totals_.setup = setup_.Collect();
  for (size_t role = 0; role < switch_over_.size(); ++role) {
    totals_.switch_over[role] = switch_over_[role].Collect();
  }
  return totals_;
}

void History::Take(const runtime::NumberedEvent& numbered) {
  const Event& event = numbered.event;
  ++totals_.events[event.kind];
  switch (event.kind) {
    case Event::Kind::kLightpathCreated:
      if (event.setup_started) setup_since_[event.subject] = numbered.time;
      break;
    case Event::Kind::kLightpathUp:
      if (const auto since = setup_since_.extract(event.subject)) {
        setup_.Observe(std::max(0.0, Seconds(numbered.time - since.mapped()).count()));
      } else if (event.outage && event.active_role) {
        switch_over_[static_cast<size_t>(*event.active_role)].Observe(
            Seconds(*event.outage).count());
      }
      break;
    case Event::Kind::kLightpathFailed:
    case Event::Kind::kLightpathDeleted:
      setup_since_.erase(event.subject);
      break;
    case Event::Kind::kStoreFailed:
    case Event::Kind::kStoreRecovered:
      totals_.store_writable = event.kind == Event::Kind::kStoreRecovered;
      break;
    default:
      break;
  }
}

}  // namespace lightpath::api

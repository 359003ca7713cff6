#include "plugin/history/history.h"

#include <algorithm>
#include <utility>

#include <spdlog/spdlog.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/base/process/repeater.h"
#include "plugin/history/availability.h"
#include "plugin/wire/operations_message.h"

namespace lightpath::history {
namespace {

using std::chrono::steady_clock;
using std::chrono::system_clock;

// Events are recorded in batches, so a crash can lose those of this long.
constexpr Duration kBatchInterval = std::chrono::milliseconds(200);

// While nothing happens, it is recorded this often that the daemon is watching.
constexpr Duration kIdleInterval = std::chrono::seconds(10);

constexpr int kMaxBatchEvents = 1000;
constexpr size_t kMaxUnpublished = 64;
constexpr size_t kMaxFound = 100'000;

absl::Status CheckPeriod(std::optional<Date> since, std::optional<Date> until) {
  if (since && until && *until <= *since) return Invalid("the period must end after it begins");
  return absl::OkStatus();
}

}  // namespace

History::History(runtime::ControlPlane& plane, Options options)
    : plane_(plane),
      options_(std::move(options)),
      last_(plane.events().start()),
      watching_since_(system_clock::now()),
      recorder_(Repeat([this] { return Poll(); })) {}

History::~History() {
  recorder_ = {};
  CatchUp();
  Publish();
}

Duration History::Poll() {
  // The start has enough to do.
  if (!plane_.CheckServing().ok()) return kBatchInterval;
  bool is_due = false;
  {
    const MutexLock lock(mutex_);
    is_due = last_ != plane_.events().last() || recorded_at_ + kIdleInterval <= steady_clock::now();
  }
  if (is_due) CatchUp();
  Publish();
  return writable_ ? kBatchInterval : std::chrono::seconds(1);
}

void History::CatchUp() {
  const MutexLock lock(mutex_);
  if (!fetched_) fetched_ = !options_.fetch || options_.fetch().ok();
  const Date now = system_clock::now();
  recorded_at_ = steady_clock::now();
  const uint64_t end = plane_.events().last();
  do {
    store::HistoryBatch batch;
    uint64_t last = last_;
    Date watched_until = now;
    // The log returns a few hundred events at a time.
    while (last < end && batch.events_size() < kMaxBatchEvents) {
      const auto events = plane_.events().ReadKept(last);
      if (events.front().number != last + 1) {
        spdlog::warn("{} events came too fast for the history", events.front().number - last - 1);
        watching_since_ = events.front().time;
      }
      for (const PastEvent& event : events) wire::Fill(*batch.add_events(), event);
      last = events.back().number;
      watched_until = last < end ? events.back().time : std::max(now, events.back().time);
    }
    wire::Fill(*batch.mutable_watched(), {watching_since_, watched_until});
    if (!Record(std::move(batch))) return;
    last_ = last;
  } while (last_ < end);
}

bool History::Record(store::HistoryBatch batch) {
  const absl::Status added = options_.archive->Add(batch);
  if (writable_.exchange(added.ok()) != added.ok()) {
    if (added.ok()) {
      spdlog::info("the history is recorded again");
    } else {
      spdlog::error("no history is recorded: {}", MessageOf(added));
    }
  }
  if (!added.ok() || !options_.publish) return added.ok();
  // A batch without events says nothing that the next one does not.
  if (!unpublished_.empty() && unpublished_.back().events().empty()) unpublished_.pop_back();
  if (unpublished_.size() == kMaxUnpublished) {
    // Standbys will lack these events, so what follows must not claim to cover their time.
    unpublished_.clear();
    watching_since_ = system_clock::now();
    batch.clear_watched();
  }
  unpublished_.push_back(std::move(batch));
  return true;
}

// It does not hold the lock while it waits, so that a search works without etcd.
void History::Publish() {
  for (;;) {
    store::HistoryBatch batch;
    {
      const MutexLock lock(mutex_);
      if (unpublished_.empty()) return;
      batch = std::move(unpublished_.front());
      unpublished_.pop_front();
    }
    if (options_.publish(batch).ok()) continue;
    const MutexLock lock(mutex_);
    if (unpublished_.size() < kMaxUnpublished) unpublished_.push_front(std::move(batch));
    return;
  }
}

absl::StatusOr<std::vector<PastEvent>> History::Find(const HistoryQuery& query) {
  LP_RETURN_IF_ERROR(CheckPeriod(query.since, query.until));
  if (query.limit > kMaxFound) return Invalid("the limit may be at most {}", kMaxFound);
  CatchUp();
  return options_.archive->Find(query);
}

absl::StatusOr<AvailabilityReport> History::Report(const AvailabilityQuery& query) {
  const Date now = system_clock::now();
  const Date end = std::min(query.until.value_or(now), now);
  AvailabilityReport report{{query.since.value_or(end - std::chrono::days(30)), end}};
  LP_RETURN_IF_ERROR(CheckPeriod(report.period.start, report.period.end));

  // The lightpaths come first, so that an outage which ends meanwhile is in one or the other.
  std::vector<std::pair<LightpathRequest, Availability>> live;
  LP_RETURN_IF_ERROR(plane_.ForEach("", [&](const engine::LightpathView& view) {
    if (view.state == LightpathState::kWaiting || view.state == LightpathState::kDeleting) return;
    live.emplace_back(LightpathRequest{.name = view.request.name, .labels = view.request.labels},
                      view.availability);
  }));
  CatchUp();
  AvailabilityCount count(report.period, query);
  LP_RETURN_IF_ERROR(options_.archive->ForEachOutage(
      report.period.start, [&](const PastEvent& past) { count.Add(past); }));
  for (const auto& [request, availability] : live) count.Add(request, availability);
  report.rows = count.Finish();
  LP_ASSIGN_OR_RETURN(report.unwatched, options_.archive->Unwatched(report.period));
  return report;
}

}  // namespace lightpath::history

#include "control/reconciler/device_sessions.h"

#include <algorithm>
#include <type_traits>
#include <utility>

#include "control/base/text.h"

namespace lightpath::reconciler {
namespace {

using std::chrono_literals::operator""ms;

constexpr Duration kFirstGap = 100ms;
constexpr Duration kLongestRetry = 2000ms;
// Whether the device may have acted on a call that failed like this.
bool IsOutcomeUnknown(const absl::Status& status) {
  return absl::IsDeadlineExceeded(status) || absl::IsUnavailable(status) ||
         absl::IsCancelled(status);
}

bool IsEmpty(const Batch& batch) { return batch.add.empty() && batch.remove_ids.empty(); }
bool IsEmpty(const std::vector<Tuning>& batch) { return batch.empty(); }

}  // namespace

template <class Target>
Sessions<Target>::Sessions(Target& reconciler, size_t devices, Duration audit_interval)
    : reconciler_(&reconciler), audit_interval_(audit_interval), sessions_(devices) {}

template <class Target>
void Sessions<Target>::OnConnected(Id device, Time now) {
  if (!std::exchange(sessions_[device].connected, true)) ReadSoon(device, now);
}

template <class Target>
void Sessions<Target>::OnLost(Id device, const absl::Status& why) {
  Session& session = sessions_[device];
  session.connected = false;
  if (session.reading != Reading::kNo) session.reading = Reading::kDropped;
  MarkUnreachable(session, why);
  timers_.Set(device, kNever);
}

template <class Target>
std::optional<typename Target::Drift> Sessions<Target>::OnRead(
    Id device, absl::StatusOr<typename Target::Table> table, Time now) {
  Session& session = sessions_[device];
  due_.Add(device);
  for (ReadLimit* limit : {&needed_reads_, &audits_}) limit->recent.Set(device, kNever);
  if (std::exchange(session.reading, Reading::kNo) == Reading::kDropped) {
    session.read_due = true;
    return std::nullopt;
  }
  if (!table.ok()) {
    MarkUnreachable(session, table.status());
    session.gap = std::clamp(2 * session.gap, kFirstGap, kLongestRetry);
    timers_.Set(device, now + session.gap);
    return std::nullopt;
  }

  if (!session.must_read) reconciler_->RetryStrays(device);
  session.must_read = session.audit_overtaken = false;
  session.reachable = session.unanswered == 0;
  if (session.reachable) session.problem.clear();
  if (session.gap == Duration::zero()) {
    // Spreads the audits of devices that were all first read at once.
    session.gap = audit_interval_ / 2;
    timers_.Set(device, now + audit_interval_ - session.gap / 1024 * (device.index() * 16 % 1023));
  } else {
    session.gap = std::min(2 * session.gap, audit_interval_);
    timers_.Set(device, now + session.gap);
  }
  return reconciler_->Reconcile(device, *std::move(table));
}

template <class Target>
typename Sessions<Target>::Applied Sessions<Target>::OnApplied(Id device,
                                                               const absl::Status& result,
                                                               Time now) {
  Session& session = sessions_[device];
  session.applying = false;
  if (IsOutcomeUnknown(result)) {
    MarkUnreachable(session, result);
    // The batch may still land after the next reading, so the audits that follow come sooner.
    session.gap = kFirstGap;
    session.read_due = false;
    timers_.Set(device, now + std::min(kFirstGap * session.unanswered++, kLongestRetry));
    return {.blamed = reconciler_->OnUnknownOutcome(device)};
  }
  session.unanswered = 0;
  session.reachable = !session.must_read;
  if (session.reachable) session.problem.clear();
  if (result.ok()) {
    session.batch_time = now - session.batch_sent;
    if (!reconciler_->Confirm(device)) return {};
    if (removals_due_by_ <= now) removals_due_by_ = now + session.batch_time / 8;
    while (const auto other = postponed_.PopDue(kNever - Duration(1))) due_.Add(*other);
    return {.freed_spectrum = true};
  }

  const std::optional<LightpathId> blamed = reconciler_->Reject(device);
  if (!blamed) return {};
  // Somebody else's cross-connect may be in the way.
  session.must_read = true;
  ReadSoon(device, now);
  return {.refused = true,
          .blamed = blamed->valid() ? std::vector{*blamed} : std::vector<LightpathId>()};
}

template <class Target>
void Sessions<Target>::ReadSoon(Id device, Time now) {
  timers_.Set(device, now);
}

template <class Target>
void Sessions<Target>::AllowWrites() {
  writes_allowed_ = true;
  for (const Id device : sessions_.ids()) due_.Add(device);
}

template <class Target>
std::optional<typename Target::Call> Sessions<Target>::NextCall(Time now) {
  while (const auto device = reconciler_->PopDue()) due_.Add(*device);
  while (const auto device = postponed_.PopDue(now)) due_.Add(*device);
  while (const auto device = timers_.PopDue(now)) {
    sessions_[*device].read_due = true;
    due_.Add(*device);
  }
  while (const auto device = due_.Pop()) {
    if (auto call = CallFor(*device, now)) return call;
  }
  for (ReadLimit* limit : {&needed_reads_, &audits_}) {
    while (limit->recent.PopDue(now)) {
    }
    while (!limit->full() && !limit->waiting.empty()) {
      if (auto call = CallFor(*limit->waiting.Pop(), now)) return call;
    }
  }
  return std::nullopt;
}

template <class Target>
Time Sessions<Target>::next_wake() const {
  return std::min(
      {timers_.next(), postponed_.next(), needed_reads_.next_wake(), audits_.next_wake()});
}

template <class Target>
void Sessions<Target>::MarkUnreachable(Session& session, const absl::Status& why) {
  session.reachable = false;
  session.must_read = true;
  session.problem = why.message().empty() ? why.ToString() : Printable(MessageOf(why), 300);
}

template <class Target>
bool Sessions<Target>::Postpones(Id device, Time now) {
  if constexpr (std::is_same_v<Target, Reconciler>) {
    std::optional<Time>& until = sessions_[device].postponed_until;
    if (now < until.value_or(removals_due_by_) && reconciler_->AwaitsRemovals(device)) {
      postponed_.Set(device, until.emplace(until.value_or(removals_due_by_)));
      return true;
    }
    until.reset();
  }
  return false;
}

template <class Target>
std::optional<typename Target::Call> Sessions<Target>::CallFor(Id device, Time now) {
  Session& session = sessions_[device];
  if (!session.connected || busy(device)) return std::nullopt;
  const bool may_read = session.read_due && session.reading == Reading::kNo;
  // An audit that was overtaken goes first the next time, or a busy device would never have one.
  const bool read_first =
      session.must_read || (may_read && session.audit_overtaken && !audits_.full());
  if (!read_first && writes_allowed_) {
    if (Postpones(device, now)) return std::nullopt;
    auto batch = reconciler_->BeginBatch(device);
    if (!IsEmpty(batch) || session.unanswered > 0) {
      session.applying = true;
      session.batch_sent = now;
      session.audit_overtaken = session.read_due || session.reading != Reading::kNo;
      if (session.reading == Reading::kAudit) session.reading = Reading::kDropped;
      return Call{device, std::move(batch)};
    }
  }
  if (!may_read) return std::nullopt;
  ReadLimit& limit = session.must_read ? needed_reads_ : audits_;
  if (limit.full()) {
    limit.waiting.Add(device);
    return std::nullopt;
  }
  limit.recent.Set(device, now + limit.counts_for);
  session.read_due = false;
  session.reading = read_first ? Reading::kBlocking : Reading::kAudit;
  return Call{device, std::nullopt};
}

template class Sessions<Reconciler>;
template class Sessions<TransponderReconciler>;

}  // namespace lightpath::reconciler

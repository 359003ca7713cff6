#include "control/reconciler/device_sessions.h"

#include <algorithm>
#include <utility>

#include "control/base/text.h"

namespace lightpath::reconciler {
namespace {

using std::chrono_literals::operator""ms;

constexpr Duration kFirstGap = 100ms;
constexpr Duration kLongestRetry = 2000ms;
// Readings are limited because the tables of all nodes together would take more memory than the
// engine itself. A reading counts against the limit only briefly, so slow devices delay no others.
constexpr size_t kReadsAtOnce = 32;
constexpr Duration kReadCountsFor = 50ms;

// Whether the device may have acted on a call that failed like this.
bool IsOutcomeUnknown(const absl::Status& status) {
  return absl::IsDeadlineExceeded(status) || absl::IsUnavailable(status) ||
         absl::IsCancelled(status);
}

}  // namespace

DeviceSessions::DeviceSessions(Reconciler& reconciler, size_t nodes, Duration audit_interval)
    : reconciler_(&reconciler), audit_interval_(audit_interval), sessions_(nodes) {}

void DeviceSessions::OnConnected(NodeId node, Time now) {
  if (!std::exchange(sessions_[node].connected, true)) ReadSoon(node, now);
}

void DeviceSessions::OnLost(NodeId node, const absl::Status& why) {
  Session& session = sessions_[node];
  session.connected = false;
  if (session.reading != Reading::kNo) session.reading = Reading::kDropped;
  MarkUnreachable(session, why);
  timers_.Set(node, kNever);
}

std::optional<Reconciler::Drift> DeviceSessions::OnRead(
    NodeId node, absl::StatusOr<std::vector<CrossConnect>> table, Time now) {
  Session& session = sessions_[node];
  due_.Add(node);
  recent_reads_.Set(node, kNever);
  if (std::exchange(session.reading, Reading::kNo) == Reading::kDropped) {
    session.read_due = true;
    return std::nullopt;
  }
  if (!table.ok()) {
    MarkUnreachable(session, table.status());
    session.gap = std::clamp(2 * session.gap, kFirstGap, kLongestRetry);
    timers_.Set(node, now + session.gap);
    return std::nullopt;
  }

  if (!session.must_read) reconciler_->RetryStrays(node);
  session.must_read = session.audit_overtaken = false;
  session.reachable = session.unanswered == 0;
  if (session.reachable) session.problem.clear();
  if (session.gap == Duration::zero()) {
    // Spreads the audits of nodes that were all first read at once.
    session.gap = audit_interval_ / 2;
    timers_.Set(node, now + audit_interval_ - session.gap / 64 * (node.index() % 64));
  } else {
    session.gap = std::min(2 * session.gap, audit_interval_);
    timers_.Set(node, now + session.gap);
  }
  return reconciler_->Reconcile(node, *std::move(table));
}

DeviceSessions::Applied DeviceSessions::OnApplied(NodeId node, const absl::Status& result,
                                                  Time now) {
  Session& session = sessions_[node];
  session.applying = false;
  if (IsOutcomeUnknown(result)) {
    MarkUnreachable(session, result);
    // The batch may still land after the next reading, so the audits that follow come sooner.
    session.gap = kFirstGap;
    session.read_due = false;
    timers_.Set(node, now + std::min(kFirstGap * session.unanswered++, kLongestRetry));
    return {.blamed = reconciler_->OnUnknownOutcome(node)};
  }
  session.unanswered = 0;
  session.reachable = !session.must_read;
  if (session.reachable) session.problem.clear();
  if (result.ok()) {
    session.batch_time = now - session.batch_sent;
    return {.freed_spectrum = reconciler_->Confirm(node)};
  }

  const std::optional<LightpathId> blamed = reconciler_->Reject(node);
  if (!blamed) return {};
  // Somebody else's cross-connect may be in the way.
  session.must_read = true;
  ReadSoon(node, now);
  return {.refused = true,
          .blamed = blamed->valid() ? std::vector{*blamed} : std::vector<LightpathId>()};
}

void DeviceSessions::ReadSoon(NodeId node, Time now) { timers_.Set(node, now); }

void DeviceSessions::AllowWrites() {
  writes_allowed_ = true;
  for (const NodeId node : sessions_.ids()) due_.Add(node);
}

std::optional<DeviceCall> DeviceSessions::NextCall(Time now) {
  while (const auto node = reconciler_->PopDue()) due_.Add(*node);
  while (const auto node = timers_.PopDue(now)) {
    sessions_[*node].read_due = true;
    due_.Add(*node);
  }
  while (const auto node = due_.Pop()) {
    if (auto call = CallFor(*node, now)) return call;
  }
  while (recent_reads_.PopDue(now)) {
  }
  while (recent_reads_.size() < kReadsAtOnce && !waiting_to_read_.empty()) {
    if (auto call = CallFor(*waiting_to_read_.Pop(), now)) return call;
  }
  return std::nullopt;
}

Time DeviceSessions::next_wake() const {
  return std::min(timers_.next(), waiting_to_read_.empty() ? kNever : recent_reads_.next());
}

void DeviceSessions::MarkUnreachable(Session& session, const absl::Status& why) {
  session.reachable = false;
  session.must_read = true;
  session.problem = why.message().empty() ? why.ToString() : Printable(MessageOf(why), 300);
}

std::optional<DeviceCall> DeviceSessions::CallFor(NodeId node, Time now) {
  Session& session = sessions_[node];
  if (!session.connected || session.applying || session.reading == Reading::kBlocking) {
    return std::nullopt;
  }
  const bool may_read = session.read_due && session.reading == Reading::kNo;
  // An audit that was overtaken goes first the next time, or a busy node would never have one.
  const bool read_first = session.must_read || (may_read && session.audit_overtaken &&
                                                recent_reads_.size() < kReadsAtOnce);
  if (!read_first && writes_allowed_) {
    Batch batch = reconciler_->BeginBatch(node);
    if (!batch.add.empty() || !batch.remove_ids.empty() || session.unanswered > 0) {
      session.applying = true;
      session.batch_sent = now;
      session.audit_overtaken = session.read_due || session.reading != Reading::kNo;
      if (session.reading == Reading::kAudit) session.reading = Reading::kDropped;
      return DeviceCall{node, std::move(batch)};
    }
  }
  if (!may_read) return std::nullopt;
  if (recent_reads_.size() >= kReadsAtOnce) {
    waiting_to_read_.Add(node);
    return std::nullopt;
  }
  recent_reads_.Set(node, now + kReadCountsFor);
  session.read_due = false;
  session.reading = read_first ? Reading::kBlocking : Reading::kAudit;
  return DeviceCall{node, std::nullopt};
}

}  // namespace lightpath::reconciler

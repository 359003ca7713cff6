#include "control/reconciler/device_sessions.h"

#include <algorithm>
#include <utility>

#include "control/base/text.h"

namespace lightpath {
namespace {

using std::chrono_literals::operator""ms;

constexpr Duration kFirstGap = 100ms;
constexpr Duration kLongestRetry = 2000ms;
// The tables of all nodes at once would take more memory than the engine. A reading stops counting
// after a moment, so that slow devices hold up no others.
constexpr size_t kReadsAtOnce = 32;
constexpr Duration kReadCountsFor = 50ms;

// Whether the device may have acted on a call that failed like this.
bool LeavesDoubt(const absl::Status& status) {
  return absl::IsDeadlineExceeded(status) || absl::IsUnavailable(status) ||
         absl::IsCancelled(status);
}

}  // namespace

Contacts::Contacts(Fabric& fabric, size_t nodes, Duration audit_interval)
    : fabric_(&fabric), audit_interval_(audit_interval), contacts_(nodes) {}

void Contacts::OnConnected(NodeId node, Time now) {
  if (!std::exchange(contacts_[node].connected, true)) ReadSoon(node, now);
}

void Contacts::OnLost(NodeId node, const absl::Status& why) {
  Contact& contact = contacts_[node];
  contact.connected = false;
  if (contact.reading != Reading::kNo) contact.reading = Reading::kDropped;
  GiveUp(contact, why);
  timers_.Set(node, kNever);
}

std::optional<Fabric::Drift> Contacts::OnRead(NodeId node,
                                              absl::StatusOr<std::vector<CrossConnect>> table,
                                              Time now) {
  Contact& contact = contacts_[node];
  due_.Add(node);
  recent_reads_.Set(node, kNever);
  if (std::exchange(contact.reading, Reading::kNo) == Reading::kDropped) {
    contact.read_due = true;
    return std::nullopt;
  }
  if (!table.ok()) {
    GiveUp(contact, table.status());
    contact.gap = std::clamp(2 * contact.gap, kFirstGap, kLongestRetry);
    timers_.Set(node, now + contact.gap);
    return std::nullopt;
  }

  if (!contact.in_doubt) fabric_->RetryStrays(node);
  contact.in_doubt = contact.audit_overtaken = false;
  contact.reachable = contact.unanswered == 0;
  if (contact.reachable) contact.problem.clear();
  if (contact.gap == Duration::zero()) {
    // Spreads the audits of nodes that were all first read at once.
    contact.gap = audit_interval_ / 2;
    timers_.Set(node, now + audit_interval_ - contact.gap / 64 * (node.index() % 64));
  } else {
    contact.gap = std::min(2 * contact.gap, audit_interval_);
    timers_.Set(node, now + contact.gap);
  }
  return fabric_->Reconcile(node, *std::move(table));
}

Contacts::Applied Contacts::OnApplied(NodeId node, const absl::Status& result, Time now) {
  Contact& contact = contacts_[node];
  contact.applying = false;
  if (LeavesDoubt(result)) {
    GiveUp(contact, result);
    // The batch may still land after the next reading, so the audits that follow come sooner.
    contact.gap = kFirstGap;
    contact.read_due = false;
    timers_.Set(node, now + std::min(kFirstGap * contact.unanswered++, kLongestRetry));
    return {.blamed = fabric_->Doubt(node)};
  }
  contact.unanswered = 0;
  contact.reachable = !contact.in_doubt;
  if (contact.reachable) contact.problem.clear();
  if (result.ok()) {
    contact.batch_time = now - contact.batch_sent;
    return {.freed_spectrum = fabric_->Confirm(node)};
  }

  const std::optional<LightpathId> blamed = fabric_->Reject(node);
  if (!blamed) return {};
  // Somebody else's cross-connect may be in the way.
  contact.in_doubt = true;
  ReadSoon(node, now);
  return {.refused = true,
          .blamed = blamed->valid() ? std::vector{*blamed} : std::vector<LightpathId>()};
}

void Contacts::ReadSoon(NodeId node, Time now) { timers_.Set(node, now); }

void Contacts::AllowWrites() {
  writes_allowed_ = true;
  for (const NodeId node : contacts_.ids()) due_.Add(node);
}

std::optional<DeviceCall> Contacts::NextCall(Time now) {
  while (const auto node = fabric_->PopDue()) due_.Add(*node);
  while (const auto node = timers_.PopDue(now)) {
    contacts_[*node].read_due = true;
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

Time Contacts::next_wake() const {
  return std::min(timers_.next(), waiting_to_read_.empty() ? kNever : recent_reads_.next());
}

void Contacts::GiveUp(Contact& contact, const absl::Status& why) {
  contact.reachable = false;
  contact.in_doubt = true;
  contact.problem = why.message().empty() ? why.ToString() : Printable(MessageOf(why), 300);
}

std::optional<DeviceCall> Contacts::CallFor(NodeId node, Time now) {
  Contact& contact = contacts_[node];
  if (!contact.connected || contact.applying || contact.reading == Reading::kBlocking) {
    return std::nullopt;
  }
  const bool may_read = contact.read_due && contact.reading == Reading::kNo;
  // An audit that was overtaken goes first the next time, or a busy node would never have one.
  const bool read_first = contact.in_doubt || (may_read && contact.audit_overtaken &&
                                               recent_reads_.size() < kReadsAtOnce);
  if (!read_first && writes_allowed_) {
    Batch batch = fabric_->BeginBatch(node);
    if (!batch.add.empty() || !batch.remove_ids.empty() || contact.unanswered > 0) {
      contact.applying = true;
      contact.batch_sent = now;
      contact.audit_overtaken = contact.read_due || contact.reading != Reading::kNo;
      if (contact.reading == Reading::kAudit) contact.reading = Reading::kDropped;
      return DeviceCall{node, std::move(batch)};
    }
  }
  if (!may_read) return std::nullopt;
  if (recent_reads_.size() >= kReadsAtOnce) {
    waiting_to_read_.Add(node);
    return std::nullopt;
  }
  recent_reads_.Set(node, now + kReadCountsFor);
  contact.read_due = false;
  contact.reading = read_first ? Reading::kBlocking : Reading::kAudit;
  return DeviceCall{node, std::nullopt};
}

}  // namespace lightpath

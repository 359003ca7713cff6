#include "control/engine/model/signal_monitor.h"

#include <algorithm>
#include <utility>

#include "control/base/check.h"

namespace lightpath::engine {
namespace {

bool IsOn(const Path& path, const Route& route) {
  return std::ranges::equal(path, route, {}, {}, &Hop::arc);
}

}  // namespace

void SignalMonitor::OnSelected(Route route, uint64_t report) {
  route_ = std::move(route);
  disturbed_ = report;
  ready_.reset();
}

void SignalMonitor::SetReady(bool ready, uint64_t report, Time now) {
  if (ready == ready_.has_value()) return;
  if (ready) {
    ready_ = {report, now};
  } else {
    ready_.reset();
    disturbed_ = report;
  }
}

Time SignalMonitor::FaultTime(const reconciler::ReceiverHistory& receiver, bool trusted,
                              Duration lock_time) const {
  LP_CHECK(ready_.has_value());
  if (receiver.latest.state == Receiver::State::kDegraded) {
    // An older report may be about the last route. If no other follows, it holds for this one too.
    return Predates(receiver) ? ready_->since + kReportDelay
                              : std::max(receiver.since, ready_->since);
  }
  // A receiver that keeps its lock through a quick switch-over reports nothing.
  const bool had_locked =
      receiver.acquired > disturbed_ || receiver.since >= ready_->since + kReportDelay;
  const bool is_new = trusted && had_locked && receiver.changed > ready_->report;
  return is_new ? receiver.since : std::max(receiver.since, ready_->since) + lock_time;
}

SignalFault SignalMonitor::FaultOf(const Route& route) const {
  for (const FaultyPath& faulty : faults_) {
    if (IsOn(faulty.path, route)) return faulty.fault;
  }
  return SignalFault::kNone;
}

bool SignalMonitor::SetFault(const Route& route, SignalFault fault) {
  if (route.empty() || FaultOf(route) == fault) return false;
  ClearFaultsIf([&](const FaultyPath& faulty) { return IsOn(faulty.path, route); });
  if (fault != SignalFault::kNone) faults_.push_back({PathOf(route), fault});
  return true;
}

}  // namespace lightpath::engine

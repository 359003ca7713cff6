#include "control/engine/lightpaths/signal_faults.h"

#include <algorithm>
#include <string>

#include "control/base/text.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/reporting.h"
#include "control/engine/lightpaths/transceivers.h"

namespace lightpath::engine {
namespace {

using FaultyPath = SignalMonitor::FaultyPath;

template <class Test>
void ClearFaultsIf(State& state, Lightpath& lightpath, Test test) {
  if (!lightpath.signal || !lightpath.signal->ClearFaultsIf(test)) return;
  state.Touch(lightpath);
  state.agenda.EvaluateNow(lightpath.id);
  // Its own searches for a backup or a detour may succeed now.
  state.agenda.OnCapacityReturned(state.now);
}

void RecordFault(State& state, Lightpath& lightpath, SignalFault fault, TransceiverRef at) {
  if (!lightpath.signal->SetFault(lightpath.signal->route(), fault)) return;
  lightpath.signal->last_fault_at = state.now;
  state.agenda.EvaluateNow(lightpath.id);
  state.Touch(lightpath);
  ReportRoutes(state, lightpath,
               fmt::format("signal {} at port {} of transponder {}",
                           fault == SignalFault::kFail ? "fail" : "degrade",
                           Quoted(state.network->transceiver(at).name),
                           Quoted(state.network->transponder(at.transponder).name)));
}

void OnSignalGood(State& state, Lightpath& lightpath) {
  if (lightpath.signal->faults().empty()) return;
  // A lightpath with no route left waits on its working route. If the signal comes back there, the
  // fault most likely lay in the end equipment, and explains those of the other routes too.
  if (lightpath.selected() == RouteRole::kWorking &&
      FaultOf(state, lightpath, RouteRole::kWorking) == SignalFault::kFail) {
    return ClearSignalFaults(state, lightpath);
  }
  // Any other route may have been blamed for a late report about the last one.
  ClearSignalFault(state, lightpath, lightpath.selected());
  // A path that is no longer reserved was kept only to steer restoration away from it.
  ClearFaultsIf(state, lightpath, [&](const FaultyPath& faulty) {
    return std::ranges::none_of(state.ledger[lightpath.id].routes,
                                [&](const Route& route) { return PathOf(route) == faulty.path; });
  });
}

// Nothing tells of a repair on a dark route. A lightpath that is down has no traffic to lose, so it
// tries its other routes again from time to time.
void ExpireFaultsWhileDown(State& state, Lightpath& lightpath) {
  constexpr Duration kRetryAfter = std::chrono::minutes(5);
  if (!lightpath.service.down_since || lightpath.signal->faults().empty()) return;
  const Time due =
      std::max(*lightpath.service.down_since, lightpath.signal->last_fault_at) + kRetryAfter;
  if (due > state.now) return state.agenda.EvaluateBy(lightpath.id, due);
  const Path selected = PathOf(state.RouteOf(lightpath, lightpath.selected()));
  ClearFaultsIf(state, lightpath,
                [&](const FaultyPath& faulty) { return faulty.path != selected; });
}

}  // namespace

void SuperviseSignal(State& state, Lightpath& lightpath) {
  if (!lightpath.signal) return;
  ExpireFaultsWhileDown(state, lightpath);
  SignalMonitor& monitor = *lightpath.signal;
  const RouteRole selected = lightpath.selected();
  // The monitor's route differs while a reroute is being stored.
  const bool ready = monitor.route() == state.RouteOf(lightpath, selected) &&
                     IsLit(state, lightpath, selected) && !IsTaken(state, lightpath, selected);
  monitor.SetReady(ready, state.lasers.last_report(), state.now);
  if (!ready) return;

  const Duration hold_off = lightpath.request.hold_off.value_or(state.settings.hold_off);
  Receiver::State worst = Receiver::State::kLocked;
  bool all_known = true;
  SignalFault fault = SignalFault::kNone;
  TransceiverRef seen_at;
  for (const TransceiverRef at : ReceiversOf(lightpath)) {
    const reconciler::ReceiverHistory* receiver = KnownReceiver(state, lightpath, at);
    all_known = all_known && (receiver != nullptr || !at.valid());
    if (receiver == nullptr || receiver->latest.state == Receiver::State::kLocked) continue;
    const bool lost = receiver->latest.state == Receiver::State::kLossOfSignal;
    if (worst != Receiver::State::kLossOfSignal) worst = receiver->latest.state;
    const Duration lock_time =
        state.network->transponder(at.transponder).lock_time.value_or(kDefaultLockTime);
    const bool trusted = state.transponder_sessions.reachable(at.transponder);
    const Time due = monitor.FaultTime(*receiver, trusted, lock_time) + hold_off;
    const SignalFault seen = lost ? SignalFault::kFail : SignalFault::kDegrade;
    if (due > state.now) {
      state.agenda.EvaluateBy(lightpath.id, due);
    } else if (seen > fault) {
      fault = seen;
      seen_at = at;
    }
  }
  if (worst == Receiver::State::kLocked) {
    if (all_known) OnSignalGood(state, lightpath);
  } else if (fault == SignalFault::kFail ||
             (fault == SignalFault::kDegrade && worst == Receiver::State::kDegraded)) {
    RecordFault(state, lightpath, fault, seen_at);
  }
}

void ClearSignalFault(State& state, Lightpath& lightpath, RouteRole role) {
  ClearFaultsIf(state, lightpath, [&](const FaultyPath& faulty) {
    return faulty.path == PathOf(state.RouteOf(lightpath, role));
  });
}

void ClearSignalFaults(State& state, Lightpath& lightpath) {
  ClearFaultsIf(state, lightpath, [](const FaultyPath&) { return true; });
}

void ClearSignalFaultsOn(State& state, LinkId link) {
  if (!state.network->has_transponders()) return;
  for (const Claim& claim : state.ledger.ClaimsOn(link)) {
    ClearFaultsIf(state, state.lightpaths[claim.holder], [&](const FaultyPath& faulty) {
      return std::ranges::count(faulty.path, link, LinkOf) > 0;
    });
  }
}

void AvoidSignalFaults(const Lightpath& lightpath, Demand& demand) {
  if (!lightpath.signal) return;
  for (const FaultyPath& faulty : lightpath.signal->faults()) {
    for (const ArcId arc : faulty.path) demand.avoid.push_back(Network::RiskOf(LinkOf(arc)));
  }
}

}  // namespace lightpath::engine

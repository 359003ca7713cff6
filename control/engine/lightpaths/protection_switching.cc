#include "control/engine/lightpaths/protection_switching.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "control/base/work.h"
#include "control/engine/lightpaths/lifecycle.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/new_risks.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/lightpaths/ranking.h"
#include "control/engine/lightpaths/reporting.h"
#include "control/engine/lightpaths/signal_faults.h"
#include "control/engine/lightpaths/transceivers.h"

namespace lightpath::engine {
namespace {

using Command = ProtectionState::Command;

// Whether a timer that ends at `end` is still running. If so, the lightpath is evaluated then.
bool TimerRuns(State& state, const Lightpath& lightpath, Time end) {
  if (end <= state.now) return false;
  state.agenda.EvaluateBy(lightpath.id, end);
  return true;
}

// The hold-off timer counts from the earliest cut on the selected route. It does not apply to
// pre-emption, or to a 1+1 lightpath whose receiver has already switched by itself.
bool HoldsOff(State& state, const Lightpath& lightpath) {
  const Duration hold_off = lightpath.request.hold_off.value_or(state.settings.hold_off);
  if (hold_off == Duration::zero() || IsTaken(state, lightpath, lightpath.selected())) return false;
  Time cut_at = kNever;
  for (const Hop& hop : state.RouteOf(lightpath, lightpath.selected())) {
    const LinkId link = LinkOf(hop.arc);
    if (state.health.down(link)) cut_at = std::min(cut_at, state.health.since(link));
  }
  return cut_at != kNever && !ActiveRole(state, lightpath) &&
         TimerRuns(state, lightpath, cut_at + hold_off);
}

// The reserved route to go to from the selected one.
RouteRole OtherRole(const Lightpath& lightpath) {
  return lightpath.selected() == RouteRole::kWorking ? RouteRole::kBackup : RouteRole::kWorking;
}

// Fit for a planned move. A degraded route is not, though it is better than none after a failure.
bool IsSound(const State& state, const Lightpath& lightpath, RouteRole role) {
  return IsUsable(state, lightpath, role) && FaultOf(state, lightpath, role) == SignalFault::kNone;
}

bool IsActive(State& state, const Lightpath& lightpath, SwitchRequest request) {
  const ProtectionState& protection = lightpath.protection_state;
  switch (request) {
    case SwitchRequest::kLockout:
      return protection.locked_out();
    case SwitchRequest::kForcedSwitch:
      return protection.forced() && IsUsable(state, lightpath, RouteRole::kBackup);
    case SwitchRequest::kSignalDegrade:
      return FaultOf(state, lightpath, protection.selected()) == SignalFault::kDegrade &&
             IsSound(state, lightpath, OtherRole(lightpath)) && MaySwitch(state, lightpath);
    case SwitchRequest::kSignalFail:
      return !IsUsable(state, lightpath, protection.selected());
    case SwitchRequest::kCommandPending:
      return protection.command_pending();
    case SwitchRequest::kManualSwitch:
      return protection.manual();
    case SwitchRequest::kCannotRevert:
      return protection.selected() == RouteRole::kWorking ||
             !IsSound(state, lightpath, RouteRole::kWorking) || !MaySwitch(state, lightpath);
    case SwitchRequest::kRevert:
      return protection.revert_requested();
    case SwitchRequest::kDoNotRevert:
      return lightpath.request.non_revertive ||
             IsDrained(state, state.RouteOf(lightpath, RouteRole::kWorking));
    case SwitchRequest::kWaitToRestore:
      return TimerRuns(state, lightpath, RestoreTime(state, lightpath));
    case SwitchRequest::kNoRequest:
      break;
  }
  return true;
}

// A forced switch ends when the backup fails, and a manual switch also when that is degraded. An
// order to revert ends when the traffic is on the working route, or when that is cut or has a
// signal fault.
bool HasLapsed(const State& state, const Lightpath& lightpath) {
  const ProtectionState& protection = lightpath.protection_state;
  switch (protection.command()) {
    case Command::kForcedSwitch:
      return !IsUsable(state, lightpath, RouteRole::kBackup);
    case Command::kManualSwitch:
      return !IsSound(state, lightpath, RouteRole::kBackup);
    case Command::kRevert:
      return (protection.selected() == RouteRole::kWorking && !protection.moving()) ||
             IsCut(state, state.RouteOf(lightpath, RouteRole::kWorking)) ||
             FaultOf(state, lightpath, RouteRole::kWorking) != SignalFault::kNone;
    case Command::kNone:
    case Command::kLockout:
      break;
  }
  return false;
}

void ClearLapsedCommand(State& state, Lightpath& lightpath) {
  ProtectionState& protection = lightpath.protection_state;
  if (!HasLapsed(state, lightpath)) return;
  protection.SetCommand(Command::kNone);
  state.Touch(lightpath);
}

void OnSignalFail(State& state, Lightpath& lightpath) {
  if (HoldsOff(state, lightpath)) return;
  if (const std::optional<SwitchTarget> target = FindSwitchTarget(state, lightpath)) {
    for (const LightpathId id : target->preempted) {
      Lightpath& other = state.lightpaths[id];
      other.protection_state.ClearCommand(Command::kManualSwitch);
      state.Touch(other);
      SelectRoute(state, other, RouteRole::kWorking);
      state.agenda.EvaluateNow(id);
    }
    state.agenda.CancelRestoration(lightpath.id);
    SelectRoute(state, lightpath, target->role);
    return;
  }
  // No reserved route is usable. A lightpath that is certainly dark selects its working route: that
  // frees the channels of the others, and a repair then needs no switching. If only a device is at
  // fault, the route may still be lit, and is left alone.
  const bool dark = IsCut(state, state.RouteOf(lightpath, lightpath.selected())) ||
                    IsTaken(state, lightpath, lightpath.selected()) ||
                    (FaultOf(state, lightpath, lightpath.selected()) == SignalFault::kFail &&
                     !IsCut(state, state.RouteOf(lightpath, RouteRole::kWorking)));
  SelectRoute(state, lightpath, dark ? RouteRole::kWorking : lightpath.selected());
  if (IsRestored(lightpath.protection())) state.agenda.RequestRestoration(lightpath.id);
}

// The traffic is dark from when one end switches until the other does, so a planned move waits
// until both devices can take a batch at once. If they are never idle together, it goes ahead in
// the end.
bool AwaitsIdleEnds(State& state, Lightpath& lightpath) {
  constexpr uint8_t kMaxCallsAwaited = 8;
  for (const NodeId end : {lightpath.source, lightpath.destination}) {
    if (!state.sessions.busy(end) || lightpath.calls_awaited > kMaxCallsAwaited) continue;
    if (state.agenda.EvaluateOnAnswer(lightpath.id, end)) ++lightpath.calls_awaited;
    return true;
  }
  lightpath.calls_awaited = 0;
  return false;
}

// The first two phases of a planned move: connects the transit nodes of `goal`, and once they are
// confirmed, switches the ends.
void MakeBeforeBreak(State& state, Lightpath& lightpath, RouteRole goal) {
  if (goal == lightpath.selected()) return SelectRoute(state, lightpath, goal);
  BeginMove(state, lightpath, goal);
  const auto is_built = [&](RouteRole role) {
    return reconciler::AllCrossConnects(*state.network, state.RouteOf(lightpath, role),
                                        state.SharingClassOf(lightpath),
                                        [&](const reconciler::CrossConnectSpec& spec) {
                                          return state.reconciler.IsReady(lightpath.id, spec);
                                        });
  };
  // The backup of a 1+1 lightpath carries the traffic during the switch, so it is lit first.
  const bool bridged = lightpath.bridged() && IsUsable(state, lightpath, RouteRole::kBackup);
  if (is_built(goal) && (!bridged || is_built(RouteRole::kBackup))) {
    if (AwaitsIdleEnds(state, lightpath)) return;
    SwitchEnds(state, lightpath);
    if (IsConnected(state, lightpath, goal)) state.agenda.EvaluateNow(lightpath.id);
  } else {
    // It may be waiting for the removal of another lightpath's cross-connect, and would get no
    // news of that, so it polls.
    state.agenda.EvaluateBy(lightpath.id, state.now + Agenda::kBackgroundDelay);
  }
}

// The last phase: once both ends have confirmed the switch and their receivers have locked, gives
// up the old route. Returns whether the lightpath has to wait for that. A failure of the new route
// ends the wait.
bool AwaitsRelease(State& state, Lightpath& lightpath) {
  if (!lightpath.protection_state.releasing() ||
      !IsUsable(state, lightpath, lightpath.selected())) {
    return false;
  }
  if (!IsComplete(state, lightpath, lightpath.selected())) {
    Provision(state, lightpath);
    return true;
  }
  SelectRoute(state, lightpath, lightpath.selected());
  lightpath.backoff.OnSuccess();
  ClearLapsedCommand(state, lightpath);
  return false;
}

void Hold(State& state, Lightpath& lightpath, RouteRole goal) {
  if (IsUsable(state, lightpath, lightpath.selected()) && IsUsable(state, lightpath, goal))
    return MakeBeforeBreak(state, lightpath, goal);
  SelectRoute(state, lightpath, goal);
}

void Perform(State& state, Lightpath& lightpath, SwitchAction action) {
  if (action != SwitchAction::kRecover) state.agenda.CancelRestoration(lightpath.id);
  const RouteRole selected = lightpath.selected();
  switch (action) {
    case SwitchAction::kSelectWorking:
      return Hold(state, lightpath, RouteRole::kWorking);
    case SwitchAction::kSelectBackup:
      return Hold(state, lightpath, RouteRole::kBackup);
    case SwitchAction::kRecover:
      return OnSignalFail(state, lightpath);
    case SwitchAction::kFreeze:
      return;
    case SwitchAction::kStay:
      return SelectRoute(state, lightpath, selected);
    case SwitchAction::kMoveToOther:
      return MakeBeforeBreak(state, lightpath, OtherRole(lightpath));
    case SwitchAction::kMoveToBackup:
      return MakeBeforeBreak(state, lightpath, RouteRole::kBackup);
    case SwitchAction::kMoveToWorking:
      return MakeBeforeBreak(state, lightpath, RouteRole::kWorking);
  }
}

void EvaluateEstablished(State& state, Lightpath& lightpath) {
  // Which cross-connects extra traffic may keep depends on what other lightpaths have activated.
  if (lightpath.protection() == Protection::kPreemptible) {
    lightpath.needs_provisioning = true;
    Provision(state, lightpath);
  }
  SuperviseSignal(state, lightpath);
  ClearLapsedCommand(state, lightpath);
  const auto is_active = [&](SwitchRequest request) { return IsActive(state, lightpath, request); };
  Perform(
      state, lightpath,
      AwaitsRelease(state, lightpath) ? SwitchAction::kFreeze : HighestRequest(is_active).action);
  state.agenda.SetUnprotected(lightpath.id, NeedsNewBackup(state, lightpath), state.now);
  ReportCondition(state, lightpath);
  // An update that is being stored may be undone, and bring the risk back.
  if (lightpath.unstored == 0) lightpath.may_have_new_risk = !NewRiskOf(state, lightpath).empty();
  AnswerMove(state, lightpath);
}

// When the devices that have refused the lightpath are to be asked again.
Time RetryTime(const State& state, const Lightpath& lightpath) {
  // While another route is being connected, the devices that refused stay ruled out.
  if (!IsRefused(state, lightpath) || state.reconciler.IsAdding(lightpath.id)) return kNever;
  return lightpath.backoff.RetryTime(lightpath.stage() == Stage::kEstablished && lightpath.up());
}

}  // namespace

void Evaluate(State& state, Lightpath& lightpath) {
  work::Count(8);
  state.agenda.CancelTimer(lightpath.id);
  if (lightpath.protection_state.in_step()) state.listener.OnStepProgress();
  if (RetryTime(state, lightpath) <= state.now) {
    state.reconciler.ClearRefusals(lightpath.id);
    state.lasers.ClearRefusals(lightpath.id);
    state.agenda.OnCapacityReturned(state.now);
  }
  if (lightpath.stage() == Stage::kSettingUp) ContinueSetUp(state, lightpath);
  if (lightpath.stage() == Stage::kEstablished) EvaluateEstablished(state, lightpath);
  if (lightpath.stage() < Stage::kStoring) AnswerMove(state, lightpath);
  state.agenda.EvaluateBy(lightpath.id, RetryTime(state, lightpath));
  if (lightpath.departing()) ContinueTeardown(state, lightpath);
}

void EvaluateUrgent(State& state) {
  if (!state.startup.acting()) return;
  std::vector<Lightpath*> due;
  for (;; due.clear()) {
    while (const auto id = state.reconciler.PopProgress()) state.agenda.EvaluateNow(*id);
    while (const auto id = state.lasers.PopProgress()) state.agenda.EvaluateNow(*id);
    while (const auto id = state.agenda.PopUrgent()) {
      if (Lightpath* lightpath = state.lightpaths.Find(*id)) due.push_back(lightpath);
    }
    if (due.empty()) return;
    std::ranges::sort(due, {}, [](const Lightpath* lightpath) { return RankOf(*lightpath); });
    for (Lightpath* lightpath : due) Evaluate(state, *lightpath);
  }
}

}  // namespace lightpath::engine

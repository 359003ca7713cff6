#include "control/engine/lightpaths/protection_switching.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "control/base/refusal.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/lifecycle.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/provisioning.h"

namespace lightpath::engine {
namespace {

// Whether the time has come. If not, the lightpath is steered again when it does.
bool Reached(State& state, const Lightpath& lightpath, Time when) {
  if (when <= state.now) return true;
  state.agenda.timers.NoLaterThan(lightpath.id, when);
  return false;
}

Time RetryTime(const State& state, const Lightpath& lightpath) {
  // While one way is being tried, those that have failed stay ruled out.
  if (state.reconciler.refusals(lightpath.id).empty() || state.reconciler.IsAdding(lightpath.id))
    return kNever;
  // Each try of a refused move can be a hit, so traffic that is up is in no hurry.
  const bool up = lightpath.stage == Stage::kEstablished && lightpath.up();
  const Duration longest = up ? std::chrono::minutes(5) : std::chrono::seconds(2);
  const Duration wait = std::chrono::milliseconds(125) * (1 << std::min(lightpath.refusals, 12));
  return lightpath.refused_at + std::min(wait, longest);
}

// What an operator asked for lapses once a failure stands in its way.
void DropLapsedOrders(State& state, Lightpath& lightpath) {
  const bool manual = lightpath.manual && IsUsable(state, lightpath, RouteRole::kBackup);
  const bool arrived = lightpath.selected == RouteRole::kWorking && !lightpath.standby;
  const bool homeward = lightpath.revert_requested && !arrived &&
                        !IsCut(state, state.RouteOf(lightpath, RouteRole::kWorking));
  if (manual != lightpath.manual || homeward != lightpath.revert_requested) state.Touch(lightpath);
  lightpath.manual = manual;
  lightpath.revert_requested = homeward;
}

bool HoldsOff(State& state, const Lightpath& lightpath) {
  const Duration hold_off = lightpath.request.hold_off.value_or(state.settings.hold_off);
  if (hold_off == Duration::zero() || IsTaken(state, lightpath, lightpath.selected)) return false;
  Time cut_at = kNever;
  for (const Hop& hop : state.RouteOf(lightpath, lightpath.selected)) {
    const LinkId link = LinkOf(hop.arc);
    if (state.health.down(link)) cut_at = std::min(cut_at, state.health.since(link));
  }
  // A 1+1 lightpath's receiver has switched by itself.
  return cut_at != kNever && !ActiveRole(state, lightpath) &&
         !Reached(state, lightpath, cut_at + hold_off);
}

// The selected route has failed.
void OnSignalFail(State& state, Lightpath& lightpath) {
  if (HoldsOff(state, lightpath)) return;
  if (const std::optional<SwitchTarget> target = FindSwitchTarget(state, lightpath)) {
    for (const LightpathId id : target->preempted) {
      Lightpath& other = *state.Find(id);
      other.manual = false;
      state.Touch(other);
      SelectRoute(state, other, RouteRole::kWorking);
      state.agenda.urgent.Add(id);
    }
    state.agenda.stranded.erase(lightpath.id);
    SelectRoute(state, lightpath, target->role);
    return;
  }
  // Waiting at home frees the other routes' channels, and a repair then needs no switching. But a
  // route that only a device holds up may be lit for all we know, and is left alone.
  const bool dark = IsCut(state, state.RouteOf(lightpath, lightpath.selected)) ||
                    IsTaken(state, lightpath, lightpath.selected);
  SelectRoute(state, lightpath, dark ? RouteRole::kWorking : lightpath.selected);
  if (IsRestored(lightpath.protection()) && state.agenda.stranded.insert(lightpath.id).second) {
    state.agenda.restore_at = state.now;
  }
}

RouteRole Goal(State& state, const Lightpath& lightpath) {
  if (lightpath.manual) return RouteRole::kBackup;
  if (lightpath.selected == RouteRole::kWorking ||
      !IsUsable(state, lightpath, RouteRole::kWorking)) {
    return lightpath.selected;
  }
  if (!MaySwitch(state, lightpath)) return lightpath.selected;
  if (lightpath.revert_requested) return RouteRole::kWorking;
  if (lightpath.request.non_revertive ||
      migration::Crosses(state.conditions, state.RouteOf(lightpath, RouteRole::kWorking),
                         &LinkRestriction::drained)) {
    return lightpath.selected;
  }
  // Counting from the last repair is what makes a flapping link restart the wait.
  Time whole_since = Time::min();
  for (const Hop& hop : state.RouteOf(lightpath, RouteRole::kWorking)) {
    whole_since = std::max(whole_since, state.health.since(LinkOf(hop.arc)));
  }
  const Duration wait = lightpath.request.wait_to_restore.value_or(state.settings.wait_to_restore);
  return Reached(state, lightpath, whole_since + wait) ? RouteRole::kWorking : lightpath.selected;
}

// The selected route is sound. Any move is a planned one: build, switch the ends, then remove.
void MakeBeforeBreak(State& state, Lightpath& lightpath) {
  state.agenda.stranded.erase(lightpath.id);
  if (lightpath.leaving) {
    if (!IsConnected(state, lightpath, lightpath.selected)) {
      SelectRoute(state, lightpath, lightpath.selected, lightpath.standby);
      return;
    }
    SelectRoute(state, lightpath, lightpath.selected);
    lightpath.refusals = 0;
    DropLapsedOrders(state, lightpath);
  }
  if (lightpath.commanded) return;

  const RouteRole goal = Goal(state, lightpath);
  if (goal == lightpath.selected) {
    SelectRoute(state, lightpath, goal);
    return;
  }
  SelectRoute(state, lightpath, lightpath.selected, goal);
  const auto is_built = [&](RouteRole role) {
    return reconciler::AllCrossConnects(*state.network, state.RouteOf(lightpath, role),
                                        state.SharingClassOf(lightpath),
                                        [&](const reconciler::CrossConnectSpec& spec) {
                                          return state.reconciler.IsReady(lightpath.id, spec);
                                        });
  };
  // The other leg of a 1+1 lightpath covers the switch, if it is lit first.
  const bool covered = lightpath.protection() == Protection::kOnePlusOne &&
                       IsUsable(state, lightpath, RouteRole::kBackup);
  if (is_built(goal) && (!covered || is_built(RouteRole::kBackup))) {
    SelectRoute(state, lightpath, goal, lightpath.selected);
    if (IsConnected(state, lightpath, goal)) state.agenda.urgent.Add(lightpath.id);
  } else {
    // It may be waiting for another lightpath's removal, of which it gets no news.
    state.agenda.timers.NoLaterThan(lightpath.id, state.now + Agenda::kBackgroundDelay);
  }
}

void ReportChanges(State& state, Lightpath& lightpath) {
  const Lightpath::Reported now{ActiveRole(state, lightpath), IsExposed(state, lightpath),
                                lightpath.manual};
  const std::optional<Lightpath::Reported> before = std::exchange(lightpath.reported, now);
  if (before == now) return;
  Event event{.kind = Event::Kind::kLightpathChanged,
              .subject = lightpath.request.name,
              .active_role = now.active,
              .exposed = now.exposed};
  if (now.active && (!before || before->active != now.active)) {
    event.kind = Event::Kind::kLightpathUp;
    if (lightpath.down_since) event.outage = state.now - *std::exchange(lightpath.down_since, {});
  } else if (before && before->active == now.active) {
    event.detail = now.manual ? "switched by hand" : "no longer switched by hand";
    if (before->exposed != now.exposed)
      event.detail = now.exposed ? "lost its protection" : "protected again";
  } else {
    event.kind = Event::Kind::kLightpathDown;
    lightpath.down_since = state.now;
  }
  state.events.push_back(std::move(event));
}

void AnswerMove(State& state, Lightpath& lightpath) {
  const auto waiter = std::ranges::find(lightpath.waiters, Waiter::For::kMove, &Waiter::what);
  if (waiter == lightpath.waiters.end() || lightpath.unstored > 0) return;
  const RouteRole goal = waiter->goal;
  if (lightpath.selected == goal && !lightpath.standby && ActiveRole(state, lightpath) == goal) {
    AnswerAll(lightpath, Waiter::For::kMove, ViewOf(state, lightpath));
  } else if (!IsUsable(state, lightpath, goal)) {
    AnswerAll(lightpath, Waiter::For::kMove, WhyUnusable(state, lightpath, goal));
  } else if (lightpath.selected != goal && !lightpath.manual && !lightpath.revert_requested) {
    AnswerAll(lightpath, Waiter::For::kMove,
              Refuse(Reason::kInterrupted, "a failure got in the way of the move"));
  }
}

void Keep(State& state, Lightpath& lightpath) {
  // What a borrower may light changes with what others take.
  if (lightpath.protection() == Protection::kPreemptible) {
    lightpath.rewire = true;
    SelectRoute(state, lightpath, lightpath.selected, lightpath.standby);
  }
  DropLapsedOrders(state, lightpath);
  if (IsUsable(state, lightpath, lightpath.selected)) {
    MakeBeforeBreak(state, lightpath);
  } else {
    OnSignalFail(state, lightpath);
  }
  if (!NeedsNewBackup(state, lightpath)) {
    state.agenda.unprotected.erase(lightpath.id);
  } else if (state.agenda.unprotected.insert(lightpath.id).second) {
    state.agenda.Review(lightpath.id, state.now);
  }
  ReportChanges(state, lightpath);
  AnswerMove(state, lightpath);
}

}  // namespace

void Evaluate(State& state, Lightpath& lightpath) {
  state.agenda.timers.Set(lightpath.id, kNever);
  if (lightpath.in_step()) state.maintenance.WakeBy(state.now);
  if (RetryTime(state, lightpath) <= state.now) {
    state.reconciler.ClearRefusals(lightpath.id);
    state.agenda.CapacityReturned(state.now);
  }
  if (lightpath.stage == Stage::kSettingUp) FinishSetUp(state, lightpath);
  if (lightpath.stage == Stage::kEstablished) Keep(state, lightpath);
  state.agenda.timers.NoLaterThan(lightpath.id, RetryTime(state, lightpath));
  if (lightpath.departing()) FinishDeparting(state, lightpath);
}

void ReportRoutes(State& state, Lightpath& lightpath, std::string detail) {
  if (!lightpath.reported) return;
  lightpath.reported->exposed = IsExposed(state, lightpath);
  state.events.push_back({.kind = Event::Kind::kLightpathChanged,
                          .subject = lightpath.request.name,
                          .detail = std::move(detail),
                          .active_role = lightpath.reported->active,
                          .exposed = lightpath.reported->exposed});
}

void EvaluateUrgent(State& state) {
  if (!state.acting) return;
  std::vector<Lightpath*> due;
  for (;; due.clear()) {
    while (const auto id = state.reconciler.PopProgress()) state.agenda.urgent.Add(*id);
    while (const auto id = state.agenda.urgent.Pop()) {
      if (Lightpath* lightpath = state.Find(*id)) due.push_back(lightpath);
    }
    if (due.empty()) return;
    std::ranges::sort(due, GoesBefore);
    for (Lightpath* lightpath : due) Evaluate(state, *lightpath);
  }
}

}  // namespace lightpath::engine

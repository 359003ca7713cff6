#include "control/engine/lightpaths/protection_switching.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "control/base/refusal.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/lifecycle.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/provisioning.h"

namespace lightpath {
namespace {

// Whether the time has come. If not, the lightpath is steered again when it does.
bool Reached(State& state, const Lightpath& lightpath, Time when) {
  if (when <= state.now) return true;
  state.agenda.timers.NoLaterThan(lightpath.id, when);
  return false;
}

Time RetryTime(const State& state, const Lightpath& lightpath) {
  // While one way is being tried, those that have failed stay ruled out.
  if (state.fabric.refusals(lightpath.id).empty() || state.fabric.IsAdding(lightpath.id))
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
  const bool homeward = lightpath.homeward && !arrived &&
                        !IsCut(state, state.RouteOf(lightpath, RouteRole::kWorking));
  if (manual != lightpath.manual || homeward != lightpath.homeward) state.Touch(lightpath);
  lightpath.manual = manual;
  lightpath.homeward = homeward;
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
void Flee(State& state, Lightpath& lightpath) {
  if (HoldsOff(state, lightpath)) return;
  if (const std::optional<Refuge> refuge = FindRefuge(state, lightpath)) {
    for (const LightpathId id : refuge->yielding) {
      Lightpath& other = *state.Find(id);
      other.manual = false;
      state.Touch(other);
      Connect(state, other, RouteRole::kWorking);
      state.agenda.urgent.Add(id);
    }
    state.agenda.stranded.erase(lightpath.id);
    Connect(state, lightpath, refuge->role);
    return;
  }
  // Waiting at home frees the other routes' channels, and a repair then needs no switching. But a
  // route that only a device holds up may be lit for all we know, and is left alone.
  const bool dark = IsCut(state, state.RouteOf(lightpath, lightpath.selected)) ||
                    IsTaken(state, lightpath, lightpath.selected);
  Connect(state, lightpath, dark ? RouteRole::kWorking : lightpath.selected);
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
  if (lightpath.homeward) return RouteRole::kWorking;
  if (lightpath.request.non_revertive ||
      Crosses(state.conditions, state.RouteOf(lightpath, RouteRole::kWorking), &Closure::drained)) {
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
void Roam(State& state, Lightpath& lightpath) {
  state.agenda.stranded.erase(lightpath.id);
  if (lightpath.leaving) {
    if (!IsConnected(state, lightpath, lightpath.selected)) {
      Connect(state, lightpath, lightpath.selected, lightpath.standby);
      return;
    }
    Connect(state, lightpath, lightpath.selected);
    lightpath.refusals = 0;
    DropLapsedOrders(state, lightpath);
  }
  if (lightpath.commanded) return;

  const RouteRole goal = Goal(state, lightpath);
  if (goal == lightpath.selected) {
    Connect(state, lightpath, goal);
    return;
  }
  Connect(state, lightpath, lightpath.selected, goal);
  const auto is_built = [&](RouteRole role) {
    return AllPatches(
        *state.network, state.RouteOf(lightpath, role), state.ServiceOf(lightpath),
        [&](const Patch& patch) { return state.fabric.IsReady(lightpath.id, patch); });
  };
  // The other leg of a 1+1 lightpath covers the switch, if it is lit first.
  const bool covered = lightpath.protection() == Protection::kOnePlusOne &&
                       IsUsable(state, lightpath, RouteRole::kBackup);
  if (is_built(goal) && (!covered || is_built(RouteRole::kBackup))) {
    Connect(state, lightpath, goal, lightpath.selected);
    if (IsConnected(state, lightpath, goal)) state.agenda.urgent.Add(lightpath.id);
  } else {
    // It may be waiting for another lightpath's removal, of which it gets no news.
    state.agenda.timers.NoLaterThan(lightpath.id, state.now + Agenda::kBackgroundDelay);
  }
}

void TellChanges(State& state, Lightpath& lightpath) {
  const Lightpath::Told now{ActiveRole(state, lightpath), IsExposed(state, lightpath),
                            lightpath.manual};
  const std::optional<Lightpath::Told> before = std::exchange(lightpath.told, now);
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
  } else if (lightpath.selected != goal && !lightpath.manual && !lightpath.homeward) {
    AnswerAll(lightpath, Waiter::For::kMove,
              Refuse(Reason::kInterrupted, "a failure got in the way of the move"));
  }
}

void Keep(State& state, Lightpath& lightpath) {
  // What a borrower may light changes with what others take.
  if (lightpath.protection() == Protection::kPreemptible) {
    lightpath.rewire = true;
    Connect(state, lightpath, lightpath.selected, lightpath.standby);
  }
  DropLapsedOrders(state, lightpath);
  if (IsUsable(state, lightpath, lightpath.selected)) {
    Roam(state, lightpath);
  } else {
    Flee(state, lightpath);
  }
  if (!NeedsNewBackup(state, lightpath)) {
    state.agenda.unprotected.erase(lightpath.id);
  } else if (state.agenda.unprotected.insert(lightpath.id).second) {
    state.agenda.Review(lightpath.id, state.now);
  }
  TellChanges(state, lightpath);
  AnswerMove(state, lightpath);
}

}  // namespace

void Steer(State& state, Lightpath& lightpath) {
  state.agenda.timers.Set(lightpath.id, kNever);
  if (lightpath.in_step()) state.maintenance.WakeBy(state.now);
  if (RetryTime(state, lightpath) <= state.now) {
    state.fabric.Forgive(lightpath.id);
    state.agenda.CapacityReturned(state.now);
  }
  if (lightpath.stage == Stage::kLighting) FinishLighting(state, lightpath);
  if (lightpath.stage == Stage::kEstablished) Keep(state, lightpath);
  state.agenda.timers.NoLaterThan(lightpath.id, RetryTime(state, lightpath));
  if (lightpath.departing()) FinishDeparting(state, lightpath);
}

void TellRoutes(State& state, Lightpath& lightpath, std::string detail) {
  if (!lightpath.told) return;
  lightpath.told->exposed = IsExposed(state, lightpath);
  state.events.push_back({.kind = Event::Kind::kLightpathChanged,
                          .subject = lightpath.request.name,
                          .detail = std::move(detail),
                          .active_role = lightpath.told->active,
                          .exposed = lightpath.told->exposed});
}

void SteerUrgent(State& state) {
  if (!state.ready) return;
  std::vector<Lightpath*> due;
  for (;; due.clear()) {
    while (const auto id = state.fabric.PopProgress()) state.agenda.urgent.Add(*id);
    while (const auto id = state.agenda.urgent.Pop()) {
      if (Lightpath* lightpath = state.Find(*id)) due.push_back(lightpath);
    }
    if (due.empty()) return;
    std::ranges::sort(due, GoesBefore);
    for (Lightpath* lightpath : due) Steer(state, *lightpath);
  }
}

}  // namespace lightpath

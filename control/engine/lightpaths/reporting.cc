#include "control/engine/lightpaths/reporting.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "control/base/refusal.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/new_risks.h"
#include "control/engine/lightpaths/transceivers.h"
#include "control/engine/lightpaths/views.h"

namespace lightpath::engine {

namespace {

const char* NameOf(ProtectionState::Command command) {
  return command == ProtectionState::Command::kLockout        ? "lockout of protection"
         : command == ProtectionState::Command::kForcedSwitch ? "forced switch"
                                                              : "manual switch";
}

// For a lightpath whose traffic is where it was.
std::string DescribeChange(const State& state, const Lightpath& lightpath, const Reported& before,
                           const Reported& now) {
  const bool is_lockout = before.command == ProtectionState::Command::kLockout ||
                          now.command == ProtectionState::Command::kLockout;
  if (before.command != now.command && (is_lockout || before.exposed == now.exposed)) {
    return now.command == ProtectionState::Command::kNone
               ? fmt::format("{} cleared", NameOf(before.command))
               : fmt::format("{} in force", NameOf(now.command));
  }
  if (std::string risk = NewRiskOf(state, lightpath); !risk.empty()) return risk;
  if (HasBackup(lightpath.protection()))
    return now.exposed ? "lost its protection" : "protected again";
  if (lightpath.may_have_new_risk) return "its routes are clear of the new risk";
  return now.exposed ? "a route is infeasible" : "its routes are feasible again";
}

// Names the cut link that has taken the traffic off its route. The lightpath's later events name
// it too, until it is back on its working route.
void AddCutTo(Event& event, const State& state, Lightpath& lightpath,
              std::optional<RouteRole> was_active) {
  LinkId& last_cut = lightpath.service.last_cut;
  const RouteRole left = was_active.value_or(RouteRole::kWorking);
  for (const RouteRole role : {left, RouteRole::kWorking}) {
    const LinkId cut = FirstCut(state, state.RouteOf(lightpath, role));
    if (!cut.valid()) continue;
    last_cut = cut;
    break;
  }
  if (last_cut.valid()) event.links = {state.network->link(last_cut).name};
  if (event.active_role == RouteRole::kWorking) last_cut = {};
}

}  // namespace

void ReportCondition(State& state, Lightpath& lightpath) {
  const Reported now{ActiveRole(state, lightpath), IsExposed(state, lightpath),
                     lightpath.protection_state.standing()};
  std::optional<Reported> before = lightpath.reported();
  // One that was booked or waiting starts as down, with no outage. It has one once it cannot be
  // lit.
  if (!now.active && !lightpath.up() && !lightpath.service.down_since &&
      !IsUsable(state, lightpath, RouteRole::kWorking))
    before.reset();
  if (before == now) return;
  state.lightpaths.SetReported(lightpath, now);

  Event event{.kind = Event::Kind::kLightpathChanged,
              .subject = lightpath.request.name,
              .active_role = now.active,
              .exposed = now.exposed};
  OutageCount& service = lightpath.service;
  if (now.active && (!before || before->active != now.active)) {
    event.kind = Event::Kind::kLightpathUp;
    if (now.active == RouteRole::kDetour && lightpath.protection_state.revert_requested())
      event.detail = "that is its old route, during a planned move";
    if (service.down_since) {
      event.outage = std::max(state.now - *std::exchange(service.down_since, {}), Duration::zero());
      service.down_time += *event.outage;
      state.Touch(lightpath);
    }
  } else if (before && before->active == now.active) {
    event.detail = DescribeChange(state, lightpath, *before, now);
  } else {
    event.kind = Event::Kind::kLightpathDown;
    if (const Lightpath* preemptor = PreemptorOf(state, lightpath))
      event.preempted_by = preemptor->request.name;
    service.down_since = state.input_arrived;
    ++service.outages;
    state.Touch(lightpath);
  }
  if (event.kind != Event::Kind::kLightpathChanged)
    AddCutTo(event, state, lightpath, before ? before->active : std::nullopt);
  // A cut is nobody's doing, even if a call happens to be waiting.
  if (event.links.empty() || now.active == RouteRole::kWorking ||
      (before && before->command != now.command))
    event.caller = CallerOf(lightpath);
  AddTuningTo(event, state, lightpath);
  state.events.push_back(std::move(event));
}

void ReportRoutes(State& state, Lightpath& lightpath, std::string detail) {
  if (!lightpath.reported()) return;
  Reported reported = *lightpath.reported();
  reported.exposed = IsExposed(state, lightpath);
  state.lightpaths.SetReported(lightpath, reported);
  state.events.push_back({.kind = Event::Kind::kLightpathChanged,
                          .subject = lightpath.request.name,
                          .detail = std::move(detail),
                          .active_role = reported.active,
                          .exposed = reported.exposed});
  state.events.back().caller = CallerOf(lightpath);
  AddTuningTo(state.events.back(), state, lightpath);
}

std::string CallerOf(const Lightpath& lightpath) {
  return lightpath.waiters.empty() ? "" : lightpath.waiters.back().caller;
}

void AnswerAll(Lightpath& lightpath, Waiter::For what,
               const absl::StatusOr<LightpathView>& result) {
  for (Waiter& waiter : std::exchange(lightpath.waiters, {})) {
    if (waiter.what == what) {
      waiter.answer(result);
    } else {
      lightpath.waiters.push_back(std::move(waiter));
    }
  }
}

void AnswerCreators(const State& state, Lightpath& lightpath) {
  for (const Waiter::For what : {Waiter::For::kStore, Waiter::For::kLight}) {
    AnswerAll(lightpath, what, ViewOf(state, lightpath));
  }
}

void AnswerMove(const State& state, Lightpath& lightpath) {
  if (lightpath.waiters.empty() || lightpath.unstored > 0) return;
  if (std::ranges::count(lightpath.waiters, Waiter::For::kChange, &Waiter::what) > 0)
    AnswerAll(lightpath, Waiter::For::kChange, ViewOf(state, lightpath));
  const auto waiter = std::ranges::find(lightpath.waiters, Waiter::For::kMove, &Waiter::what);
  if (waiter == lightpath.waiters.end()) return;
  const RouteRole goal = waiter->goal;
  const ProtectionState& protection = lightpath.protection_state;
  if (protection.selected() == goal && !protection.moving() &&
      ActiveRole(state, lightpath) == goal) {
    AnswerAll(lightpath, Waiter::For::kMove, ViewOf(state, lightpath));
  } else if (!IsUsable(state, lightpath, goal)) {
    AnswerAll(lightpath, Waiter::For::kMove, WhyUnusable(state, lightpath, goal));
  } else if (protection.selected() != goal &&
             protection.command() == ProtectionState::Command::kNone) {
    AnswerAll(lightpath, Waiter::For::kMove,
              Refuse(Reason::kInterrupted, "a failure got in the way of the move"));
  }
}

}  // namespace lightpath::engine

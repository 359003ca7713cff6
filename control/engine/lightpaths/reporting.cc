#include "control/engine/lightpaths/reporting.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "control/base/refusal.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/transceivers.h"

namespace lightpath::engine {

void ReportCondition(State& state, Lightpath& lightpath) {
  const Reported now{ActiveRole(state, lightpath), IsExposed(state, lightpath),
                     lightpath.protection_state.manual()};
  const std::optional<Reported> before = lightpath.reported();
  if (before == now) return;
  state.lightpaths.SetReported(lightpath, now);
  Event event{.kind = Event::Kind::kLightpathChanged,
              .subject = lightpath.request.name,
              .active_role = now.active,
              .exposed = now.exposed};
  if (now.active && (!before || before->active != now.active)) {
    event.kind = Event::Kind::kLightpathUp;
    if (lightpath.down_since) event.outage = state.now - *std::exchange(lightpath.down_since, {});
  } else if (before && before->active == now.active) {
    event.detail = now.manual ? "manual switch in force" : "manual switch cleared";
    if (before->exposed != now.exposed && HasBackup(lightpath.protection())) {
      event.detail = now.exposed ? "lost its protection" : "protected again";
    } else if (before->exposed != now.exposed) {
      event.detail = now.exposed ? "a route is infeasible" : "its routes are feasible again";
    }
  } else {
    event.kind = Event::Kind::kLightpathDown;
    lightpath.down_since = state.input_arrived;
  }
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
  AddTuningTo(state.events.back(), state, lightpath);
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
  const auto waiter = std::ranges::find(lightpath.waiters, Waiter::For::kMove, &Waiter::what);
  if (waiter == lightpath.waiters.end() || lightpath.unstored > 0) return;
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

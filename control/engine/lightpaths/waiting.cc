#include "control/engine/lightpaths/waiting.h"

#include <utility>

#include "control/engine/lightpaths/admission.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/lightpaths/ranking.h"
#include "control/engine/lightpaths/reporting.h"

namespace lightpath::engine {
namespace {

void OnRoutesStored(State& state, Lightpath& lightpath, const absl::Status& result) {
  if (lightpath.departing()) return;
  if (result.ok()) {
    state.lightpaths.SetStage(lightpath, Stage::kEstablished);
    // It starts as down, so that no event reports an outage while it is being lit.
    state.lightpaths.SetReported(lightpath, {});
  } else {
    lightpath.service.in_service_time.reset();
    StartWaiting(state, lightpath);
  }
  AnswerCreators(state, lightpath);
}

bool MayGetRoutes(const State& state, const Lightpath& lightpath) {
  // A window's plan counts on the channels that its moves free, and serves waiting requests itself.
  return lightpath.stage() == Stage::kWaiting && !state.listener.IsRearranging() &&
         state.writes.health().ok() && IsAtRest(state, lightpath);
}

}  // namespace

void StartWaiting(State& state, Lightpath& lightpath) {
  state.lightpaths.SetStage(lightpath, Stage::kWaiting);
  state.agenda.SetWaiting(lightpath.id, true);
}

void GrantRoutes(State& state, Lightpath& lightpath, const RoutePair& routes) {
  state.agenda.SetWaiting(lightpath.id, false);
  state.lightpaths.SetStage(lightpath, Stage::kStoring);
  lightpath.service.in_service_time = state.today();
  ReplaceReservation(state, lightpath, ReservationOf(state.SharingClassOf(lightpath), routes),
                     RouteRole::kWorking, OnRoutesStored);
}

void RetryRouting(State& state, const Lightpath& waiting) {
  if (!MayGetRoutes(state, waiting)) return;
  const Rank rank = RankOf(waiting);
  const uint64_t slice = state.jobs.slice();
  const Demand demand = state.DemandFor(waiting.request);
  routing::RoutingResult result = state.jobs.router().Find(demand);
  Lightpath* lightpath = FindRanked(state, rank);
  if (!result || lightpath == nullptr || !MayGetRoutes(state, *lightpath)) return;
  const RoutePair routes{std::move(result.working), std::move(result.backup)};
  if (state.jobs.slice() == slice ||
      (state.DemandFor(lightpath->request) == demand && StillFit(state, demand, routes))) {
    GrantRoutes(state, *lightpath, routes);
  } else {
    state.agenda.ReviewAlso(rank.id);
  }
}

}  // namespace lightpath::engine

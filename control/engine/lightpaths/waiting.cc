#include "control/engine/lightpaths/waiting.h"

#include <utility>

#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/provisioning.h"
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
    StartWaiting(state, lightpath);
  }
  AnswerCreators(state, lightpath);
}

}  // namespace

void StartWaiting(State& state, Lightpath& lightpath) {
  state.lightpaths.SetStage(lightpath, Stage::kWaiting);
  state.agenda.SetWaiting(lightpath.id, true);
}

void GrantRoutes(State& state, Lightpath& lightpath, const RoutePair& routes) {
  state.agenda.SetWaiting(lightpath.id, false);
  state.lightpaths.SetStage(lightpath, Stage::kStoring);
  ReplaceReservation(state, lightpath, ReservationOf(state.SharingClassOf(lightpath), routes),
                     RouteRole::kWorking, OnRoutesStored);
}

void RetryRouting(State& state, Lightpath& lightpath) {
  // A window's plan counts on the channels that its moves free, and serves waiting requests itself.
  if (state.listener.IsRearranging() || !state.writes.health().ok() || !IsAtRest(state, lightpath))
    return;
  if (routing::RoutingResult result = state.router.Find(state.DemandFor(lightpath.request))) {
    GrantRoutes(state, lightpath, {std::move(result.working), std::move(result.backup)});
  }
}

}  // namespace lightpath::engine

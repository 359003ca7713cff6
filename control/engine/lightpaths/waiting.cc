#include "control/engine/lightpaths/waiting.h"

#include <utility>

#include "control/engine/lightpaths/lifecycle.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/provisioning.h"

namespace lightpath::engine {

void StartWaiting(State& state, Lightpath& lightpath) {
  lightpath.stage = Stage::kWaiting;
  state.agenda.waiting.insert(lightpath.id);
}

void GiveRoom(State& state, Lightpath& lightpath, const RoutePair& routes) {
  state.agenda.waiting.erase(lightpath.id);
  lightpath.stage = Stage::kStoring;
  Rehold(state, lightpath, lightpath::ReservationOf(state.SharingClassOf(lightpath), routes));
  state.Store(lightpath, [](State& s, Lightpath& stored, const absl::Status& result) {
    if (stored.departing()) return;
    if (result.ok()) {
      stored.stage = Stage::kEstablished;
      stored.reported = Lightpath::Reported();  // That it is not yet lit is no news.
    } else {
      Rehold(s, stored, {s.SharingClassOf(stored)});
      StartWaiting(s, stored);
    }
    AnswerCreators(s, stored);
  });
}

void LookForRoom(State& state, Lightpath& lightpath) {
  // A window's plan has its own use for the channels that it frees, and includes those that wait.
  if (state.maintenance.busy() || !state.writes.health().ok() || !IsAtRest(state, lightpath))
    return;
  if (routing::RoutingResult result = state.router.Find(state.DemandFor(lightpath.request))) {
    GiveRoom(state, lightpath, {std::move(result.working), std::move(result.backup)});
  }
}

}  // namespace lightpath::engine

#include "control/engine/lightpaths/review.h"

#include <optional>
#include <utility>

#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/protection_switching.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/lightpaths/reporting.h"
#include "control/engine/lightpaths/route_modes.h"
#include "control/engine/lightpaths/waiting.h"

namespace lightpath::engine {
namespace {

constexpr int kReviewsAtOnce = 8;

void Reprotect(State& state, Lightpath& lightpath) {
  const Demand demand = DemandAroundRefusals(state, lightpath);
  Reservation reservation = state.ledger[lightpath.id];
  const Route old = reservation[RouteRole::kBackup];
  const bool old_is_lit = lightpath.protection() == Protection::kOnePlusOne;
  // The old backup is out of the ledger during the search, so that the new one may overlap it.
  state.ledger.SetRoute(lightpath.id, RouteRole::kBackup, {});
  Route backup = state.router.FindBackup(demand, reservation[RouteRole::kWorking],
                                         CellsOf(old_is_lit ? old : Route(), demand.sharing));
  state.ledger.SetRoute(lightpath.id, RouteRole::kBackup, old);
  // Without a better backup it keeps the old one, which a repair will make usable again.
  // An infeasible backup that is found again works in another mode.
  if (backup.empty() || (backup == old && !IsInfeasible(state, lightpath, RouteRole::kBackup)))
    return;
  reservation[RouteRole::kBackup] = std::move(backup);
  ReplaceReservation(state, lightpath, std::move(reservation), lightpath.selected());
  Provision(state, lightpath);
  ReportRoutes(state, lightpath, "new backup");
  state.agenda.EvaluateNow(lightpath.id);
}

// A shared backup is of no use while this lightpath's traffic is on its channels.
void ReviewDisplacedSharers(State& state, const Lightpath& lightpath) {
  for (const RouteRole role : {RouteRole::kBackup, RouteRole::kDetour}) {
    for (const Claim& claim : state.ledger.Overlapping(lightpath.id, state.RouteOf(lightpath, role),
                                                       ReservationKind::kShared)) {
      state.agenda.ReviewAlso(claim.holder);
    }
  }
}

void Review(State& state, Lightpath& lightpath) {
  if (std::exchange(lightpath.displaced_sharers, false)) ReviewDisplacedSharers(state, lightpath);
  if (lightpath.stage() == Stage::kWaiting) RetryRouting(state, lightpath);
  if (lightpath.stage() != Stage::kEstablished) return;
  Evaluate(state, lightpath);
  // A new backup would provision the routes of a reroute that is not stored yet, and so rule out
  // its undo. The lightpath is reviewed again when that write ends.
  if (lightpath.protection_state.command_pending()) return;
  if (NeedsNewBackup(state, lightpath)) Reprotect(state, lightpath);
}

}  // namespace

void ReviewSome(State& state) {
  Agenda& agenda = state.agenda;
  if (agenda.TakeRetry()) {
    for (const Agenda::Set* ids : {&agenda.unprotected(), &agenda.waiting()}) {
      for (const Lightpath* lightpath : ByPriority(state.lightpaths, *ids)) {
        agenda.ReviewAlso(lightpath->id);
      }
    }
  }
  for (int i = 0; i < kReviewsAtOnce; ++i) {
    const std::optional<LightpathId> id = agenda.PopReview();
    if (Lightpath* lightpath = id ? state.lightpaths.Find(*id) : nullptr) Review(state, *lightpath);
  }
  EvaluateUrgent(state);
  agenda.ScheduleRemainingReviews(state.now);
}

}  // namespace lightpath::engine

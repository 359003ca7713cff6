#include "control/engine/lightpaths/review.h"

#include <optional>
#include <utility>
#include <vector>

#include <absl/cleanup/cleanup.h>

#include "control/base/work.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/protection_switching.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/lightpaths/ranking.h"
#include "control/engine/lightpaths/reporting.h"
#include "control/engine/lightpaths/route_modes.h"
#include "control/engine/lightpaths/trial_reservation.h"
#include "control/engine/lightpaths/waiting.h"

namespace lightpath::engine {
namespace {

// A new backup would provision the routes of a reroute that is not stored yet, and so rule out its
// undo. The lightpath is reviewed again when that write ends.
bool MayReprotect(const State& state, const Lightpath& lightpath) {
  if (lightpath.protection_state.command_pending() || !NeedsNewBackup(state, lightpath))
    return false;
  // A window moves the backups off the links that it drains, and its plan counts on the others.
  return !IsUsable(state, lightpath, RouteRole::kBackup) ||
         !IsDrained(state, state.RouteOf(lightpath, RouteRole::kBackup)) ||
         !state.listener.IsRearranging();
}

// Empty if there is none. Nothing if the backup that it finds no longer fits when it ends.
std::optional<Route> FindBackup(State& state, const Lightpath& lightpath, const Demand& demand) {
  const uint64_t slice = state.jobs.slice();
  Reservation trial = state.ledger[lightpath.id];
  // The old backup is out of the ledger during the search, so that the new one may overlap it.
  const Route old = std::exchange(trial[RouteRole::kBackup], {});
  const bool old_is_lit = lightpath.protection() == Protection::kOnePlusOne;
  const std::vector<Hop> own = CellsOf(old_is_lit ? old : Route(), demand.sharing);
  RoutePair routes = RoutesOf(trial);
  const TrialReservation without_backup(state, lightpath.id, std::move(trial));
  routing::Router& router = state.jobs.router();
  routes.backup = router.FindBackup(demand, routes.working, own);
  if (state.jobs.slice() != slice && !router.AllowsBackup(demand, routes, own)) return {};
  return std::move(routes.backup);
}

void Reprotect(State& state, const Lightpath& exposed) {
  const Rank rank = RankOf(exposed);
  const Demand demand = DemandAroundRefusals(state, exposed);
  Reservation reservation = state.ledger[rank.id];
  std::optional<Route> backup = FindBackup(state, exposed, demand);
  Lightpath* lightpath = FindRanked(state, rank);
  if (lightpath == nullptr || !MayReprotect(state, *lightpath)) return;
  if (!backup || state.ledger[rank.id] != reservation ||
      DemandAroundRefusals(state, *lightpath) != demand) {
    return state.agenda.ReviewAlso(rank.id);
  }
  // Without a better backup it keeps the old one, which a repair will make usable again.
  // An infeasible backup that is found again works in another mode.
  if (backup->empty() || (*backup == reservation[RouteRole::kBackup] &&
                          !IsInfeasible(state, *lightpath, RouteRole::kBackup))) {
    return;
  }
  reservation[RouteRole::kBackup] = *std::move(backup);
  ReplaceReservation(state, *lightpath, std::move(reservation), lightpath->selected());
  Provision(state, *lightpath);
  ReportRoutes(state, *lightpath, "new backup");
  state.agenda.EvaluateNow(rank.id);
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
  if (lightpath.stage() == Stage::kWaiting) return RetryRouting(state, lightpath);
  if (lightpath.stage() != Stage::kEstablished) return;
  Evaluate(state, lightpath);
  EvaluateUrgent(state);
  if (MayReprotect(state, lightpath)) Reprotect(state, lightpath);
}

// Has those reviewed that lack a backup or routes.
void RetryAll(State& state) {
  for (const Agenda::Set* ids : {&state.agenda.unprotected(), &state.agenda.waiting()}) {
    RankedLightpaths ranked;
    ForEachInSlices(*ids, [&](LightpathId id) { ranked.insert(RankOf(state.lightpaths[id])); });
    while (const Lightpath* next = PopFirst(state, ranked)) state.agenda.ReviewAlso(next->id);
  }
}

}  // namespace

void ReviewAll(State& state) {
  Agenda& agenda = state.agenda;
  if (agenda.TakeRetry()) RetryAll(state);
  while (const std::optional<LightpathId> id = agenda.PopReview()) {
    absl::Cleanup if_cancelled = [&] { agenda.ReviewAlso(*id); };
    if (Lightpath* lightpath = state.lightpaths.Find(*id)) Review(state, *lightpath);
    std::move(if_cancelled).Cancel();
    EvaluateUrgent(state);
    work::Checkpoint(4);
  }
  agenda.EndReviews(state.now);
}

}  // namespace lightpath::engine

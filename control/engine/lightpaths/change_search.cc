#include "control/engine/lightpaths/change_search.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/admission.h"
#include "control/engine/lightpaths/commands.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/route_modes.h"
#include "control/engine/lightpaths/signal_faults.h"
#include "control/engine/lightpaths/trial_reservation.h"
#include "control/engine/lightpaths/update_rules.h"
#include "control/optics/tuning.h"
#include "control/spectrum/reservation_rules.h"

namespace lightpath::engine {
namespace {

// All that a search goes by, apart from the rest of the network.
struct Terms {
  LightpathId id;
  Demand demand;
  std::vector<Hop> own;  // Cells that the new routes may reuse.
  Assignment before;
  Assignment after;       // With the routes that stay. The search finds the others.
  absl::Status obstacle;  // Why no search on the same fibres can succeed.

  bool needs_working() const {
    return after.reservation[RouteRole::kWorking].empty() &&
           !before.reservation[RouteRole::kWorking].empty();
  }
  bool needs_backup() const {
    return AffectsRoutes(before.request, after.request) && HasBackup(after.request.protection) &&
           !after.reservation[RouteRole::kWorking].empty() &&
           after.reservation[RouteRole::kBackup].empty();
  }

  friend bool operator==(const Terms&, const Terms&) = default;
};

// The cells of that route, if they are lit for the lightpath and reserved by no other.
void AddOwnCells(const State& state, const Lightpath& lightpath, RouteRole role,
                 std::vector<Hop>& own) {
  const Route& route = state.RouteOf(lightpath, role);
  const auto is_shared_with = [&](ReservationKind kind) {
    return !state.ledger.Overlapping(lightpath.id, route, kind).empty();
  };
  const bool is_own =
      role == RouteRole::kWorking
          ? !IsTaken(state, lightpath, role)
          : lightpath.protection() == Protection::kOnePlusOne ||
                (lightpath.selected() == role && !is_shared_with(ReservationKind::kExtraTraffic) &&
                 !is_shared_with(ReservationKind::kShared));
  if (is_own)
    std::ranges::copy(CellsOf(route, state.SharingClassOf(lightpath)), std::back_inserter(own));
}

// The lightpath gives up its reserved routes, and keeps the one with its traffic as a detour.
void GiveUpRoutes(const State& state, const Lightpath& lightpath, Terms& terms) {
  const SharingClass& sharing = terms.demand.sharing;
  terms.after.reservation = {sharing};
  terms.after.selected = RouteRole::kWorking;
  terms.after.modes.reset();
  const bool is_lit = lightpath.stage() == Stage::kEstablished;
  if (is_lit && IsUsable(state, lightpath, lightpath.selected()))
    terms.after.reservation[RouteRole::kDetour] = terms.before.reservation[lightpath.selected()];
  if (!is_lit) return;
  // The channels of extra traffic may be those of backups, where no other class may be.
  const bool stops_sharing = lightpath.protection() == Protection::kPreemptible &&
                             sharing.protection != Protection::kPreemptible;
  const auto has_backups = [&](ReservationKind kind) {
    return !state.ledger
                .Overlapping(lightpath.id, state.RouteOf(lightpath, RouteRole::kWorking), kind)
                .empty();
  };
  if (!stops_sharing ||
      !(has_backups(ReservationKind::kShared) || has_backups(ReservationKind::kDedicated)))
    AddOwnCells(state, lightpath, RouteRole::kWorking, terms.own);
  AddOwnCells(state, lightpath, RouteRole::kBackup, terms.own);
}

// Whether routes that the lightpath has obey its new request.
absl::Status CheckKept(State& state, const Terms& terms, const RoutePair& routes) {
  const Network& network = *state.network;
  const Reservation kept = ReservationOf(terms.demand.sharing, routes);
  LP_RETURN_IF_ERROR(CheckRoutes(network, terms.demand, kept));
  LP_RETURN_IF_ERROR(CheckTuning(terms.demand, kept));
  // What other lightpaths add to the demand matters only if the constraints are new.
  if (terms.after.request.constraints != terms.before.request.constraints)
    LP_RETURN_IF_ERROR(CheckConstraints(network, terms.demand, kept));
  const RouteRole role = routes.backup.empty() ? RouteRole::kWorking : RouteRole::kBackup;
  if (role == RouteRole::kBackup || terms.after.request.signal != terms.before.request.signal)
    LP_RETURN_IF_ERROR(CheckQuality(network, terms.demand, routes, role));
  for (const Hop& cell : CellsOf(routes[role], kept.sharing)) {
    if (state.conditions.held_for_move.HasAny(cell, kept.sharing.two_way))
      return Refuse(Reason::kInterrupted, "another lightpath is being moved on its channels");
  }
  const TrialReservation trial(state, terms.id, kept);
  return CheckCoexistence(state.ledger, terms.id);
}

// Whether a search may look beyond the fibres that the traffic is on.
enum class Scope : bool { kSameFibres, kAnywhere };

// Keeps as much as the new request allows: both routes, the working route, or only its fibres.
absl::Status KeepWhatFits(State& state, const Lightpath& lightpath, Terms& terms) {
  const RoutePair routes = RoutesOf(terms.before.reservation);
  absl::Status fits = CheckKept(state, terms, {routes.working});
  if (RefusalOf(fits)) return fits;
  if (fits.ok()) {
    // One laser may come to feed both routes, and it stays as it is tuned.
    if (terms.demand.retuning == Retuning::kOnReroute &&
        terms.after.request.signal == lightpath.request.signal) {
      KeepTuning(*state.network, routes.working, terms.demand);
      KeepMode(*state.network, lightpath.modes[RouteRole::kWorking], terms.demand);
    }
    const bool keeps_backup = HasBackup(terms.after.request.protection) && !routes.backup.empty() &&
                              CheckKept(state, terms, routes).ok();
    terms.after.reservation =
        ReservationOf(terms.demand.sharing, keeps_backup ? routes : RoutePair{routes.working});
    terms.after.modes.reset();
    if (lightpath.stage() == Stage::kEstablished)
      AddOwnCells(state, lightpath, RouteRole::kBackup, terms.own);
    return absl::OkStatus();
  }
  if (terms.after.request.signal == lightpath.request.signal) {
    terms.obstacle = fits;
    return absl::OkStatus();
  }
  GiveUpRoutes(state, lightpath, terms);
  std::ranges::copy(LinksLeaving(*state.network, routes.working),
                    std::back_inserter(terms.demand.avoid_unless_backup));
  return absl::OkStatus();
}

absl::Status CheckMayChangeRoutes(const Lightpath& lightpath) {
  LP_RETURN_IF_ERROR(CheckNotLockedOut(lightpath));
  if (!lightpath.protection_state.moving()) return absl::OkStatus();
  return Refuse(Reason::kInterrupted,
                fmt::format("lightpath {} is moving", Quoted(lightpath.request.name)));
}

absl::StatusOr<Terms> TermsOfUpdate(State& state, const std::string& name,
                                    const LightpathUpdate& update, Scope scope) {
  LP_ASSIGN_OR_RETURN(const Lightpath* const lightpath, FindIdle(state, name));
  Terms terms{.id = lightpath->id, .before = AssignmentOf(state, *lightpath)};
  terms.after = terms.before;
  LP_ASSIGN_OR_RETURN(terms.after.request, UpdatedRequest(state, *lightpath, update));
  if (!AffectsRoutes(terms.before.request, terms.after.request)) return terms;

  LP_RETURN_IF_ERROR(CheckMayChangeRoutes(*lightpath));
  if (lightpath->selected() != RouteRole::kWorking ||
      lightpath->protection_state.standing() != ProtectionState::Command::kNone) {
    return absl::FailedPreconditionError(fmt::format(
        "lightpath {} is not on its working route; revert or reroute it first", Quoted(name)));
  }
  if (lightpath->retuning == Retuning::kFixed &&
      terms.after.request.signal != lightpath->request.signal) {
    return absl::FailedPreconditionError(
        fmt::format("the signal of lightpath {} cannot change, since its lasers cannot be retuned",
                    Quoted(name)));
  }
  LightpathRequest under_old_name = terms.after.request;
  under_old_name.name = name;
  terms.demand = state.DemandFor(under_old_name);
  AvoidSignalFaults(*lightpath, terms.demand);
  terms.after.reservation.sharing = terms.demand.sharing;
  if (lightpath->stage() == Stage::kWaiting) return terms;
  if (scope == Scope::kSameFibres) {
    LP_RETURN_IF_ERROR(KeepWhatFits(state, *lightpath, terms));
  } else {
    GiveUpRoutes(state, *lightpath, terms);
  }
  return terms;
}

absl::StatusOr<Terms> TermsOf(State& state, const Change& change, Scope scope) {
  if (change.update) return TermsOfUpdate(state, change.name, *change.update, scope);
  const Lightpath* named = state.lightpaths.Find(change.name);
  const bool is_booked = named != nullptr && named->stage() == Stage::kBooked;
  LP_ASSIGN_OR_RETURN(const Lightpath* const lightpath, is_booked
                                                            ? FindIdle(state, change.name)
                                                            : FindCommandable(state, change.name));
  LP_RETURN_IF_ERROR(CheckMayChangeRoutes(*lightpath));
  const absl::StatusOr<std::vector<RiskId>> risks =
      state.network->RisksNamed(change.avoid, Network::Unknown::kRefuse);
  LP_RETURN_IF_ERROR(Within("avoid", risks.status()));
  Terms terms{.id = lightpath->id,
              .demand = state.DemandFor(lightpath->request),
              .before = AssignmentOf(state, *lightpath)};
  terms.after = terms.before;
  terms.demand.avoid.insert(terms.demand.avoid.end(), risks->begin(), risks->end());
  AvoidSignalFaults(*lightpath, terms.demand);
  GiveUpRoutes(state, *lightpath, terms);
  return terms;
}

absl::StatusOr<RoutePair> CheckGivenRoutes(State& state, const Terms& terms,
                                           const RoutePair& routes) {
  const Reservation reservation = ReservationOf(terms.demand.sharing, routes);
  LP_RETURN_IF_ERROR(CheckReservation(*state.network, terms.demand, reservation));
  LP_RETURN_IF_ERROR(CheckTuning(terms.demand, reservation));
  for (const RouteRole role : kReservedRoles)
    LP_RETURN_IF_ERROR(CheckQuality(*state.network, terms.demand, routes, role));
  if (StillFit(state, terms.demand, routes, terms.own)) return routes;
  return Refuse(Reason::kNoSpectrum, "those routes are not free");
}

// Nothing if the routes that it finds no longer fit when it ends.
std::optional<absl::StatusOr<RoutePair>> SearchFor(State& state, const Terms& terms,
                                                   const std::optional<RoutePair>& given) {
  if (!terms.obstacle.ok()) return terms.obstacle;
  RoutePair routes = RoutesOf(terms.after.reservation);
  if (!terms.needs_working() && !terms.needs_backup()) return routes;
  const uint64_t slice = state.jobs.slice();
  const TrialReservation trial(state, terms.id, terms.after.reservation);
  if (given) return CheckGivenRoutes(state, terms, *given);
  if (terms.needs_backup()) {
    routing::Router& router = state.jobs.router();
    routes.backup = router.FindBackup(terms.demand, routes.working, terms.own);
    if (routes.backup.empty()) {
      return Refuse(Reason::kNoBackupSpectrum,
                    "its working route leaves no diverse backup with free spectrum");
    }
    if (state.jobs.slice() != slice && !router.AllowsBackup(terms.demand, routes, terms.own))
      return {};
    return routes;
  }
  absl::StatusOr<routing::RoutingResult> result = RouteOrRefuse(state, terms.demand, terms.own);
  if (!result.ok()) return result.status();
  routes = {std::move(result->working), std::move(result->backup)};
  if (state.jobs.slice() != slice && !StillFit(state, terms.demand, routes, terms.own)) return {};
  return routes;
}

Assignment Complete(const State& state, Terms terms, RoutePair routes) {
  Assignment& after = terms.after;
  if (after.modes) return after;  // Its routes stay as they are.
  const bool keeps_working = !terms.needs_working();
  const bool is_update = AffectsRoutes(terms.before.request, after.request);
  Reservation& reservation = after.reservation;
  reservation[RouteRole::kWorking] = std::move(routes.working);
  reservation[RouteRole::kBackup] = std::move(routes.backup);
  Route& detour = reservation[RouteRole::kDetour];
  if (detour == reservation[RouteRole::kWorking]) detour.clear();
  after.selected = detour.empty() ? RouteRole::kWorking : RouteRole::kDetour;
  // A backup need not keep clear of followers, as a detour must.
  const bool suits = detour.empty() || terms.before.selected == RouteRole::kDetour
                         ? !terms.before.detour_predates_request
                         : Obeys(*state.network, state.DemandFor(terms.before.request), detour,
                                 RouteRole::kDetour);
  after.detour_predates_request = !detour.empty() && (is_update || !suits);

  // A reroute that finds the route in use again may give it a mode in which it works.
  const bool keeps_mode =
      !detour.empty() || (keeps_working && after.request.signal == terms.before.request.signal);
  const RouteModes modes_before = terms.before.modes.value_or(RouteModes());
  after.modes =
      ChooseModes(*state.network, after.request, reservation, terms.before.reservation,
                  modes_before, keeps_mode ? std::optional(after.selected) : std::nullopt);
  if (after.detour_predates_request)
    after.modes->Set(RouteRole::kDetour, modes_before[terms.before.selected]);
  return after;
}

}  // namespace

absl::StatusOr<Assignment> FindAssignment(State& state, const Change& change) {
  Scope scope = change.update ? Scope::kSameFibres : Scope::kAnywhere;
  for (int search = 0; search < kMaxSearches; ++search) {
    LP_ASSIGN_OR_RETURN(Terms terms, TermsOf(state, change, scope));
    std::optional<absl::StatusOr<RoutePair>> routes = SearchFor(state, terms, change.routes);
    LP_ASSIGN_OR_RETURN(const Terms present, TermsOf(state, change, scope));
    if (terms != present || !routes) continue;
    if (routes->ok()) return Complete(state, std::move(terms), **std::move(routes));
    if (scope == Scope::kAnywhere || !change.update) return routes->status();
    if (!change.update->allow_move && state.lightpaths[terms.id].stage() != Stage::kBooked) {
      return Within(
          fmt::format(
              "lightpath {} would have to leave its fibres, so allow the move or ask for less",
              Quoted(change.name)),
          routes->status());
    }
    scope = Scope::kAnywhere;
  }
  return OutdatedTooOften();
}

bool AffectsRoutes(const LightpathRequest& a, const LightpathRequest& b) {
  return a.protection != b.protection || a.constraints != b.constraints || a.signal != b.signal;
}

}  // namespace lightpath::engine

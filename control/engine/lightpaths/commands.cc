#include "control/engine/lightpaths/commands.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/admission.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/lightpaths/reporting.h"
#include "control/engine/lightpaths/signal_faults.h"
#include "control/engine/lightpaths/trial_reservation.h"

namespace lightpath::engine {
namespace {

// The lightpath, if it can take a command now.
absl::StatusOr<Lightpath*> Commandable(State& state, const std::string& name) {
  LP_ASSIGN_OR_RETURN(const LightpathId id, state.lightpaths.Named(name));
  LP_RETURN_IF_ERROR(state.writes.health());
  Lightpath& lightpath = state.lightpaths[id];
  if (lightpath.stage() == Stage::kWaiting) {
    return absl::FailedPreconditionError(
        fmt::format("lightpath {} is waiting for free spectrum, and has no routes", Quoted(name)));
  }
  if (lightpath.stage() != Stage::kEstablished || !lightpath.waiters.empty() ||
      lightpath.protection_state.in_step()) {
    return Refuse(Reason::kInterrupted,
                  fmt::format("lightpath {} is busy with another request", Quoted(name)));
  }
  return &lightpath;
}

// The record must be stored next, and OnCommandStored called with the result.
void IssueCommand(Lightpath& lightpath, RouteRole goal, Answer answer) {
  using Command = ProtectionState::Command;
  lightpath.protection_state.IssueCommand(goal == RouteRole::kBackup ? Command::kManualSwitch
                                                                     : Command::kRevert);
  lightpath.waiters.push_back({Waiter::For::kMove, std::move(answer), goal});
}

void OnCommandStored(State& state, Lightpath& lightpath, const absl::Status& result) {
  if (NeedsNewBackup(state, lightpath)) state.agenda.Review(lightpath.id, state.now);
  if (result.ok() || lightpath.departing()) return lightpath.protection_state.ConfirmCommand();
  lightpath.protection_state.WithdrawCommand();
  state.Touch(lightpath);
  AnswerAll(lightpath, Waiter::For::kMove, result);
}

void OnRerouteStored(State& state, Lightpath& lightpath, const absl::Status& result) {
  OnCommandStored(state, lightpath, result);
  if (result.ok()) ReportRoutes(state, lightpath, "rerouted");
}

// The cells that are lit for the lightpath and reserved by no other. Its new routes may reuse them.
std::vector<Hop> OwnCells(const State& state, const Lightpath& lightpath) {
  const auto cells = [&](RouteRole role) {
    return CellsOf(state.RouteOf(lightpath, role), state.SharingClassOf(lightpath));
  };
  std::vector<Hop> own;
  if (!IsTaken(state, lightpath, RouteRole::kWorking)) own = cells(RouteRole::kWorking);
  const auto has_sharer = [&](ReservationKind kind) {
    return !state.ledger
                .Overlapping(lightpath.id, state.RouteOf(lightpath, RouteRole::kBackup), kind)
                .empty();
  };
  if (lightpath.protection() == Protection::kOnePlusOne ||
      (lightpath.selected() == RouteRole::kBackup && !has_sharer(ReservationKind::kExtraTraffic) &&
       !has_sharer(ReservationKind::kShared))) {
    std::ranges::copy(cells(RouteRole::kBackup), std::back_inserter(own));
  }
  return own;
}

// All that the search for a reroute goes by, apart from the rest of the network.
struct RerouteTerms {
  LightpathId id;
  Demand demand;
  std::vector<Hop> own;
  Reservation before;
  // What it keeps. The route with the traffic becomes the detour, so that the move to the new
  // working route is a reversion like any other.
  Reservation kept;

  friend bool operator==(const RerouteTerms&, const RerouteTerms&) = default;
};

absl::StatusOr<RerouteTerms> TermsOf(State& state, const std::string& name, const Elements& avoid) {
  LP_ASSIGN_OR_RETURN(const Lightpath* found, Commandable(state, name));
  const Lightpath& lightpath = *found;
  if (lightpath.protection_state.moving())
    return Refuse(Reason::kInterrupted, fmt::format("lightpath {} is moving", Quoted(name)));
  const absl::StatusOr<std::vector<RiskId>> risks =
      state.network->RisksNamed(avoid, Network::Unknown::kRefuse);
  LP_RETURN_IF_ERROR(Within("avoid", risks.status()));
  RerouteTerms terms{lightpath.id,
                     state.DemandFor(lightpath.request),
                     OwnCells(state, lightpath),
                     state.ledger[lightpath.id],
                     {state.SharingClassOf(lightpath)}};
  terms.demand.avoid.insert(terms.demand.avoid.end(), risks->begin(), risks->end());
  AvoidSignalFaults(lightpath, terms.demand);
  if (IsUsable(state, lightpath, lightpath.selected()))
    terms.kept[RouteRole::kDetour] = terms.before[lightpath.selected()];
  return terms;
}

// Nothing if the routes that it finds no longer fit when it ends.
std::optional<absl::StatusOr<RoutePair>> SearchFor(State& state, const RerouteTerms& terms) {
  const uint64_t slice = state.jobs.slice();
  const TrialReservation trial(state, terms.id, terms.kept);
  absl::StatusOr<routing::RoutingResult> result = RouteOrRefuse(state, terms.demand, terms.own);
  if (!result.ok()) return result.status();
  RoutePair routes{std::move(result->working), std::move(result->backup)};
  if (state.jobs.slice() != slice && !StillFit(state, terms.demand, routes, terms.own)) return {};
  return routes;
}

// The reservation after a reroute.
absl::StatusOr<Reservation> NewReservation(State& state, const std::string& name,
                                           const Elements& avoid) {
  LP_ASSIGN_OR_RETURN(RerouteTerms terms, TermsOf(state, name, avoid));
  for (int search = 0; search < kMaxSearches; ++search) {
    std::optional<absl::StatusOr<RoutePair>> routes = SearchFor(state, terms);
    LP_ASSIGN_OR_RETURN(RerouteTerms present, TermsOf(state, name, avoid));
    if (std::exchange(terms, present) != present || !routes) continue;
    LP_RETURN_IF_ERROR(routes->status());
    Reservation& after = present.kept;
    after[RouteRole::kWorking] = std::move((*routes)->working);
    after[RouteRole::kBackup] = std::move((*routes)->backup);
    if (after[RouteRole::kDetour] == after[RouteRole::kWorking]) after[RouteRole::kDetour].clear();
    return after;
  }
  return OutdatedTooOften();
}

}  // namespace

void OrderMove(State& state, const std::string& name, RouteRole goal, Answer answer) {
  const absl::StatusOr<Lightpath*> lightpath = Commandable(state, name);
  if (!lightpath.ok()) {
    answer(lightpath.status());
  } else if (goal == RouteRole::kBackup && !HasBackup((*lightpath)->protection())) {
    answer(absl::FailedPreconditionError(
        fmt::format("lightpath {} is of a class that has no backup", Quoted(name))));
  } else {
    state.reconciler.ClearRefusals((*lightpath)->id);
    state.lasers.ClearRefusals((*lightpath)->id);
    ClearSignalFault(state, **lightpath, goal);
    state.agenda.EvaluateNow((*lightpath)->id);
    if (IsUsable(state, **lightpath, goal)) {
      IssueCommand(**lightpath, goal, std::move(answer));
      state.Store(**lightpath, OnCommandStored);
    } else {
      answer(absl::FailedPreconditionError(
          fmt::format("lightpath {} cannot move: {}", Quoted(name),
                      MessageOf(WhyUnusable(state, **lightpath, goal)))));
    }
  }
}

void Reroute(State& state, const std::string& name, const Elements& avoid, Answer answer) {
  absl::StatusOr<Reservation> reservation = NewReservation(state, name, avoid);
  if (!reservation.ok()) {
    answer(reservation.status());
    return;
  }

  const RouteRole selected =
      (*reservation)[RouteRole::kDetour].empty() ? RouteRole::kWorking : RouteRole::kDetour;
  Lightpath& lightpath = *state.lightpaths.Find(name);
  IssueCommand(lightpath, RouteRole::kWorking, std::move(answer));
  ReplaceReservation(state, lightpath, *std::move(reservation), selected, OnRerouteStored);
}

}  // namespace lightpath::engine

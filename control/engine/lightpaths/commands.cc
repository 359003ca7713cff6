#include "control/engine/lightpaths/commands.h"

#include <algorithm>
#include <utility>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/admission.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/lightpaths/reporting.h"
#include "control/engine/lightpaths/signal_faults.h"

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

// The reservation after a reroute. The route with the traffic becomes the detour, so that the move
// to the new working route is a reversion like any other.
absl::StatusOr<Reservation> NewReservation(State& state, const Lightpath& lightpath,
                                           const Elements& avoid) {
  const absl::StatusOr<std::vector<RiskId>> risks =
      state.network->RisksNamed(avoid, Network::Unknown::kRefuse);
  LP_RETURN_IF_ERROR(Within("avoid", risks.status()));
  Demand demand = state.DemandFor(lightpath.request);
  demand.avoid.insert(demand.avoid.end(), risks->begin(), risks->end());
  AvoidSignalFaults(lightpath, demand);

  const std::vector<Hop> own = OwnCells(state, lightpath);
  const Reservation before = state.ledger[lightpath.id];
  Reservation after{before.sharing};
  if (IsUsable(state, lightpath, lightpath.selected())) {
    after[RouteRole::kDetour] = before[lightpath.selected()];
  }
  state.ledger.Set(lightpath.id, after);
  absl::StatusOr<routing::RoutingResult> result = RouteOrRefuse(state, demand, own);
  state.ledger.Set(lightpath.id, before);
  LP_RETURN_IF_ERROR(result.status());

  after[RouteRole::kWorking] = std::move(result->working);
  after[RouteRole::kBackup] = std::move(result->backup);
  if (after[RouteRole::kDetour] == after[RouteRole::kWorking]) after[RouteRole::kDetour].clear();
  return after;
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
  absl::StatusOr<Lightpath*> found = Commandable(state, name);
  if (found.ok() && (*found)->protection_state.moving()) {
    found = Refuse(Reason::kInterrupted, fmt::format("lightpath {} is moving", Quoted(name)));
  }
  absl::StatusOr<Reservation> reservation =
      found.ok() ? NewReservation(state, **found, avoid) : found.status();
  if (!reservation.ok()) {
    answer(reservation.status());
    return;
  }

  const RouteRole selected =
      (*reservation)[RouteRole::kDetour].empty() ? RouteRole::kWorking : RouteRole::kDetour;
  IssueCommand(**found, RouteRole::kWorking, std::move(answer));
  ReplaceReservation(state, **found, *std::move(reservation), selected, OnRerouteStored);
}

}  // namespace lightpath::engine

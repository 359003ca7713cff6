#include "control/engine/lightpaths/commands.h"

#include <algorithm>
#include <utility>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/admission.h"
#include "control/engine/lightpaths/lifecycle.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/protection_switching.h"
#include "control/engine/lightpaths/provisioning.h"

namespace lightpath::engine {
namespace {

absl::StatusOr<Lightpath*> Commandable(const State& state, const std::string& name) {
  LP_ASSIGN_OR_RETURN(Lightpath* const lightpath, state.Named(name));
  LP_RETURN_IF_ERROR(state.writes.health());
  if (lightpath->stage == Stage::kWaiting) {
    return absl::FailedPreconditionError(
        fmt::format("lightpath {} is waiting for room, and has no routes", Quoted(name)));
  }
  if (lightpath->stage != Stage::kEstablished || !lightpath->waiters.empty() ||
      lightpath->in_step()) {
    return Refuse(Reason::kInterrupted,
                  fmt::format("lightpath {} is busy with another request", Quoted(name)));
  }
  return lightpath;
}

// Stores an order that has been entered in the lightpath. `undo` runs if that fails.
void Order(State& state, Lightpath& lightpath, RouteRole goal, Answer answer,
           std::function<void(Lightpath&)> undo) {
  const bool was_manual = std::exchange(lightpath.manual, goal == RouteRole::kBackup);
  const bool was_homeward = std::exchange(lightpath.revert_requested, goal == RouteRole::kWorking);
  lightpath.commanded = true;
  lightpath.waiters.push_back({Waiter::For::kMove, std::move(answer), goal});
  state.Store(lightpath, [=, undo = std::move(undo)](State& s, Lightpath& ordered,
                                                     const absl::Status& result) {
    ordered.commanded = false;
    if (result.ok() || ordered.departing()) return;
    ordered.manual = was_manual;
    ordered.revert_requested = was_homeward;
    if (undo) undo(ordered);
    s.Touch(ordered);
    AnswerAll(ordered, Waiter::For::kMove, result);
  });
}

// The cells that are lit for the lightpath and that nobody else has a right to.
std::vector<Hop> OwnCells(const State& state, const Lightpath& lightpath) {
  const auto cells = [&](RouteRole role) {
    return CellsOf(state.RouteOf(lightpath, role), state.SharingClassOf(lightpath));
  };
  std::vector<Hop> own;
  if (!IsTaken(state, lightpath, RouteRole::kWorking)) own = cells(RouteRole::kWorking);
  if (lightpath.protection() == Protection::kOnePlusOne ||
      (lightpath.protection() == Protection::kDedicated &&
       lightpath.selected == RouteRole::kBackup &&
       state.ledger
           .Overlapping(lightpath.id, state.RouteOf(lightpath, RouteRole::kBackup),
                        ReservationKind::kExtraTraffic)
           .empty())) {
    std::ranges::copy(cells(RouteRole::kBackup), std::back_inserter(own));
  }
  return own;
}

// What the lightpath would hold after a reroute, with the route that it is on as its detour.
absl::StatusOr<Reservation> NewReservation(State& state, const Lightpath& lightpath,
                                           const Elements& avoid) {
  const absl::StatusOr<std::vector<RiskId>> risks =
      state.network->RisksNamed(avoid, Network::Unknown::kRefuse);
  LP_RETURN_IF_ERROR(Within("avoid", risks.status()));
  Demand demand = state.DemandFor(lightpath.request);
  demand.avoid.insert(demand.avoid.end(), risks->begin(), risks->end());

  const std::vector<Hop> own = OwnCells(state, lightpath);
  const Reservation before = state.ledger[lightpath.id];
  Reservation after{before.sharing};
  if (IsUsable(state, lightpath, lightpath.selected)) {
    after[RouteRole::kDetour] = before[lightpath.selected];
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
    state.agenda.urgent.Add((*lightpath)->id);
    if (IsUsable(state, **lightpath, goal)) {
      Order(state, **lightpath, goal, std::move(answer), nullptr);
    } else {
      answer(absl::FailedPreconditionError(
          fmt::format("lightpath {} cannot move: {}", Quoted(name),
                      MessageOf(WhyUnusable(state, **lightpath, goal)))));
    }
  }
}

void Reroute(State& state, const std::string& name, const Elements& avoid, Answer answer) {
  if (state.reroute_unstored) {
    // One at a time, so that an undo finds its old channels free.
    state.writes.After([&state, name, avoid, answer = std::move(answer)](const absl::Status&) {
      Reroute(state, name, avoid, answer);
    });
    return;
  }
  absl::StatusOr<Lightpath*> found = Commandable(state, name);
  if (found.ok() && (*found)->standby) {
    found = Refuse(Reason::kInterrupted, fmt::format("lightpath {} is moving", Quoted(name)));
  }
  absl::StatusOr<Reservation> reservation =
      found.ok() ? NewReservation(state, **found, avoid) : found.status();
  if (!reservation.ok()) {
    answer(reservation.status());
    return;
  }

  Lightpath& lightpath = **found;
  Reservation before = state.ledger[lightpath.id];
  const RouteRole was_selected = lightpath.selected;
  lightpath.selected =
      (*reservation)[RouteRole::kDetour].empty() ? RouteRole::kWorking : RouteRole::kDetour;
  Rehold(state, lightpath, *std::move(reservation));
  state.reroute_unstored = true;
  Order(state, lightpath, RouteRole::kWorking, std::move(answer),
        [&state, before = std::move(before), was_selected](Lightpath& ordered) {
          // If a failure has had it use its new routes meanwhile, it keeps them.
          if (!ordered.rewire) return;
          ordered.selected = was_selected;
          Rehold(state, ordered, before);
        });
  state.writes.After([&state, name](const absl::Status& result) {
    state.reroute_unstored = false;
    if (Lightpath* stored = state.Find(name); stored != nullptr && result.ok()) {
      ReportRoutes(state, *stored, "rerouted");
    }
  });
}

}  // namespace lightpath::engine

#include "control/engine/lightpaths/restoration.h"

#include <algorithm>
#include <utility>

#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/protection_switching.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/lightpaths/waiting.h"

namespace lightpath::engine {
namespace {

constexpr int kReviewsAtOnce = 8;

Demand DemandAroundRefusals(const State& state, const Lightpath& lightpath) {
  Demand demand = state.DemandFor(lightpath.request);
  for (const reconciler::Reconciler::Refused& refused : state.reconciler.refusals(lightpath.id)) {
    if (!state.network->retired(refused.node)) {
      demand.avoid.push_back(state.network->RiskOf(refused.node));
    }
  }
  return demand;
}

std::vector<Lightpath*> ByPriority(const State& state, const absl::btree_set<LightpathId>& ids) {
  std::vector<Lightpath*> lightpaths;
  for (const LightpathId id : ids) lightpaths.push_back(state.Find(id));
  std::ranges::sort(lightpaths, GoesBefore);
  return lightpaths;
}

void Reprotect(State& state, Lightpath& lightpath) {
  const Demand demand = DemandAroundRefusals(state, lightpath);
  Route old = state.RouteOf(lightpath, RouteRole::kBackup);
  state.ledger.SetRoute(lightpath.id, RouteRole::kBackup, {});
  const bool old_is_lit = lightpath.protection() == Protection::kOnePlusOne;
  Route backup = state.router.FindBackup(demand, state.RouteOf(lightpath, RouteRole::kWorking),
                                         CellsOf(old_is_lit ? old : Route(), demand.sharing));
  // Without a better one it keeps the old, which a repair will make good again.
  const bool changed = !backup.empty() && backup != old;
  state.ledger.SetRoute(lightpath.id, RouteRole::kBackup,
                        changed ? std::move(backup) : std::move(old));
  if (!changed) return;
  lightpath.rewire = true;
  SelectRoute(state, lightpath, lightpath.selected, lightpath.standby);
  state.Touch(lightpath);
  state.agenda.CapacityReturned(state.now);
  ReportRoutes(state, lightpath, "new backup");
  state.agenda.urgent.Add(lightpath.id);
}

void Review(State& state, Lightpath& lightpath) {
  if (std::exchange(lightpath.displaced_sharers, false)) {
    for (const RouteRole role : {RouteRole::kBackup, RouteRole::kDetour}) {
      for (const Claim& claim : state.ledger.Overlapping(
               lightpath.id, state.RouteOf(lightpath, role), ReservationKind::kShared)) {
        state.agenda.review.Add(claim.holder);
      }
    }
  }
  if (lightpath.stage == Stage::kWaiting) LookForRoom(state, lightpath);
  if (lightpath.stage != Stage::kEstablished) return;
  Evaluate(state, lightpath);
  if (NeedsNewBackup(state, lightpath)) Reprotect(state, lightpath);
}

}  // namespace

std::vector<Route> FindDetours(State& state, std::span<Lightpath* const> lightpaths) {
  std::vector<routing::Stranded> stranded;
  stranded.reserve(lightpaths.size());
  for (const Lightpath* lightpath : lightpaths) {
    stranded.push_back(
        {lightpath->id, DemandAroundRefusals(state, *lightpath), lightpath->request.priority});
  }
  return routing::PlanDetours(state.router, stranded);
}

void RestoreStranded(State& state) {
  // A reserved route may have become usable, and is better than any detour.
  for (const LightpathId id : state.agenda.stranded) state.agenda.urgent.Add(id);
  EvaluateUrgent(state);
  state.agenda.restore_at = kNever;

  const std::vector<Lightpath*> lightpaths = ByPriority(state, state.agenda.stranded);
  std::vector<Route> detours = FindDetours(state, lightpaths);
  for (size_t i = 0; i < lightpaths.size(); ++i) {
    Lightpath& lightpath = *lightpaths[i];
    if (detours[i].empty() || detours[i] == state.RouteOf(lightpath, lightpath.selected)) continue;
    if (Obeys(*state.network, state.DemandFor(lightpath.request), detours[i], RouteRole::kDetour)) {
      TakeDetour(state, lightpath, std::move(detours[i]));
      state.agenda.urgent.Add(lightpath.id);
    } else {
      // A lightpath that it must be diverse from has just taken a detour. Plan again around that.
      state.agenda.restore_at = state.now;
    }
  }
  EvaluateUrgent(state);
}

void ReviewSome(State& state) {
  Agenda& agenda = state.agenda;
  if (state.reroute_unstored) {
    agenda.review_at = state.now + Agenda::kBackgroundDelay;
    return;
  }
  if (agenda.review.empty() && std::exchange(agenda.review_needy, false)) {
    for (const auto* needy : {&agenda.unprotected, &agenda.waiting}) {
      for (const Lightpath* lightpath : ByPriority(state, *needy)) agenda.review.Add(lightpath->id);
    }
  }
  for (int i = 0; i < kReviewsAtOnce; ++i) {
    const std::optional<LightpathId> id = agenda.review.Pop();
    if (Lightpath* lightpath = id ? state.Find(*id) : nullptr) Review(state, *lightpath);
  }
  EvaluateUrgent(state);
  if (agenda.review.empty()) {
    agenda.review_at = agenda.review_needy ? state.now + Agenda::kBackgroundDelay : kNever;
  }
}

}  // namespace lightpath::engine

#include "control/engine/lightpaths/what_if.h"

#include <utility>

#include <absl/container/btree_map.h>

#include "control/base/status_macros.h"
#include "control/base/work.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/ranking.h"
#include "control/engine/lightpaths/restoration.h"
#include "control/routing/restoration.h"

namespace lightpath::engine {
namespace {

class FailureTrial {
 public:
  FailureTrial(State& state, std::vector<RiskId> risks) : state_(state), risks_(std::move(risks)) {}

  std::vector<Impact> Run() {
    Cut();
    RankedLightpaths stranded;
    while (const Lightpath* lightpath = PopFirst(state_, hit_)) {
      const bool switches = TrySwitch(*lightpath);
      outcomes_[lightpath->request.name] = switches ? Outcome::kSwitched : Outcome::kDown;
      if (!switches && IsRestored(lightpath->protection()) &&
          !lightpath->protection_state.locked_out()) {
        stranded.insert(RankOf(*lightpath));
      }
    }
    while (!stranded.empty()) RestoreGroup(stranded);

    std::vector<Impact> impacts;
    impacts.reserve(outcomes_.size());
    for (; !outcomes_.empty(); work::Checkpoint(2)) {
      auto entry = outcomes_.extract(outcomes_.begin());
      impacts.push_back({std::move(entry.key()), entry.mapped()});
    }
    return impacts;
  }

 private:
  // Finds the lightpaths that lose their light, and takes them off their backups and detours.
  void Cut() {
    for (const RiskId risk : risks_) {
      for (const LinkId link : state_.network->LinksOf(risk)) {
        if (!supposed_.cut.insert(link).second) continue;
        for (const Claim& claim : state_.ledger.ClaimsOn(link)) {
          if (!Carries(claim)) continue;
          hit_.insert(RankOf(state_.lightpaths[claim.holder]));
          supposed_.vacated.insert(claim.holder);
        }
        work::Checkpoint(1 + 2 * std::ssize(state_.ledger.ClaimsOn(link)));
      }
    }
  }

  // Whether the claim is on the route that carries its lightpath's traffic.
  bool Carries(const Claim& claim) const {
    const Lightpath& lightpath = state_.lightpaths[claim.holder];
    return lightpath.stage() == Stage::kEstablished && lightpath.up() &&
           claim.role == lightpath.selected();
  }

  bool TrySwitch(const Lightpath& lightpath) {
    const std::optional<SwitchTarget> target = FindSwitchTarget(state_, lightpath, supposed_);
    if (!target) return false;
    for (const LightpathId id : target->preempted) {
      supposed_.vacated.insert(id);
      supposed_.activated.erase(id);
    }
    if (target->role == RouteRole::kBackup) {
      supposed_.activated.insert(lightpath.id);
      Preempt(lightpath, state_.RouteOf(lightpath, RouteRole::kBackup));
    }
    return true;
  }

  void RestoreGroup(RankedLightpaths& stranded) {
    routing::DetourGroup group(state_.jobs.router(), GroupWork(state_.settings), detours_);
    std::vector<Rank> members;
    while (const Lightpath* lightpath = group.full() ? nullptr : PopFirst(state_, stranded)) {
      members.push_back(RankOf(*lightpath));
      Demand demand = DemandAroundRefusals(state_, *lightpath);
      demand.avoid.insert(demand.avoid.end(), risks_.begin(), risks_.end());
      group.Add({state_.ledger, lightpath->id, std::move(demand), lightpath->request.priority,
                 supposed_});
    }
    std::vector<Route> routes = group.Plan();
    for (size_t i = 0; i < members.size(); ++i, work::Checkpoint(4)) {
      const Lightpath* lightpath = FindRanked(state_, members[i]);
      if (lightpath == nullptr || routes[i].empty()) continue;
      outcomes_[lightpath->request.name] = Outcome::kRestored;
      Preempt(*lightpath, routes[i]);
      detours_.push_back({std::move(routes[i]), group[i].demand.sharing});
    }
  }

  void Preempt(const Lightpath& owner, const Route& route) {
    for (const Claim& claim :
         state_.ledger.Overlapping(owner.id, route, ReservationKind::kExtraTraffic)) {
      if (Carries(claim))
        outcomes_.try_emplace(state_.lightpaths[claim.holder].request.name, Outcome::kPreempted);
    }
  }

  State& state_;
  const std::vector<RiskId> risks_;
  SupposedFailure supposed_;
  RankedLightpaths hit_;
  std::vector<routing::PlannedDetour> detours_;
  absl::btree_map<std::string, Outcome> outcomes_;
};

}  // namespace

absl::StatusOr<std::vector<Impact>> WhatIf(State& state, const Elements& failure) {
  LP_ASSIGN_OR_RETURN(auto risks, state.network->RisksNamed(failure, Network::Unknown::kRefuse));
  return FailureTrial(state, std::move(risks)).Run();
}

}  // namespace lightpath::engine

#include "control/engine/lightpaths/what_if.h"

#include <algorithm>
#include <ranges>
#include <utility>

#include <absl/container/btree_map.h>

#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/restoration.h"

namespace lightpath::engine {
namespace {

// Applies a failure to the ledger and the conditions. The destructor undoes it.
class FailureTrial {
 public:
  explicit FailureTrial(State& state) : state_(state) {}
  FailureTrial(const FailureTrial&) = delete;
  FailureTrial& operator=(const FailureTrial&) = delete;

  ~FailureTrial() {
    for (const LinkId link : cut_) state_.conditions.restrictions[link].cut = false;
    for (auto& [id, before] : saved_) {
      state_.ledger.SetRoute(id, RouteRole::kDetour, std::move(before.detour));
      state_.ledger.ActivateBackup(id, before.backup_activated);
    }
  }

  std::vector<Impact> Run(std::span<const RiskId> failure) {
    std::vector<Lightpath*> hit = Cut(failure);
    for (const Lightpath* lightpath : hit) Vacate(lightpath->id);
    std::erase_if(hit, [&](const Lightpath* lightpath) { return TrySwitch(*lightpath); });
    for (const Lightpath* lightpath : hit) outcomes_[lightpath->request.name] = Outcome::kDown;

    std::erase_if(hit,
                  [](const Lightpath* lightpath) { return !IsRestored(lightpath->protection()); });
    const std::vector<Route> detours = FindDetours(state_, hit);
    for (size_t i = 0; i < hit.size(); ++i) {
      if (detours[i].empty()) continue;
      outcomes_[hit[i]->request.name] = Outcome::kRestored;
      Preempt(*hit[i], detours[i]);
    }

    std::vector<Impact> impacts;
    impacts.reserve(outcomes_.size());
    for (const auto& [name, outcome] : outcomes_) impacts.push_back({name, outcome});
    return impacts;
  }

 private:
  struct Saved {
    Route detour;
    bool backup_activated;
  };

  // Returns the lightpaths that lose their light.
  std::vector<Lightpath*> Cut(std::span<const RiskId> failure) {
    std::vector<Lightpath*> hit;
    for (const RiskId risk : failure) {
      for (const LinkId link : state_.network->LinksOf(risk)) {
        if (std::exchange(state_.conditions.restrictions[link].cut, true)) continue;
        cut_.push_back(link);
        for (const Claim& claim : state_.ledger.ClaimsOn(link)) {
          if (Carries(claim)) hit.push_back(state_.lightpaths.Find(claim.holder));
        }
      }
    }
    std::ranges::sort(hit, GoesBefore);
    hit.erase(std::unique(hit.begin(), hit.end()), hit.end());
    return hit;
  }

  // Whether the claim is on the route that carries its lightpath's traffic.
  bool Carries(const Claim& claim) const {
    const Lightpath& lightpath = state_.lightpaths[claim.holder];
    return lightpath.stage() == Stage::kEstablished && lightpath.up() &&
           claim.role == lightpath.selected();
  }

  // Takes the lightpath off its backup or detour.
  void Vacate(LightpathId id) {
    const Reservation& reservation = state_.ledger[id];
    saved_.try_emplace(id, Saved{reservation[RouteRole::kDetour], reservation.backup_activated});
    state_.ledger.SetRoute(id, RouteRole::kDetour, {});
    state_.ledger.ActivateBackup(id, false);
  }

  bool TrySwitch(const Lightpath& lightpath) {
    const std::optional<SwitchTarget> target = FindSwitchTarget(state_, lightpath);
    if (!target) return false;
    for (const LightpathId id : target->preempted) Vacate(id);
    if (target->role == RouteRole::kBackup) {
      state_.ledger.ActivateBackup(lightpath.id, true);
      Preempt(lightpath, state_.RouteOf(lightpath, RouteRole::kBackup));
    }
    outcomes_[lightpath.request.name] = Outcome::kSwitched;
    return true;
  }

  void Preempt(const Lightpath& owner, const Route& route) {
    for (const Claim& claim :
         state_.ledger.Overlapping(owner.id, route, ReservationKind::kExtraTraffic)) {
      if (Carries(claim)) {
        outcomes_.try_emplace(state_.lightpaths.Find(claim.holder)->request.name,
                              Outcome::kPreempted);
      }
    }
  }

  State& state_;
  std::vector<LinkId> cut_;
  absl::btree_map<LightpathId, Saved> saved_;
  absl::btree_map<std::string, Outcome> outcomes_;
};

}  // namespace

std::vector<Impact> WhatIf(State& state, std::span<const RiskId> failure) {
  return FailureTrial(state).Run(failure);
}

}  // namespace lightpath::engine

#include "control/engine/lightpaths/provisioning.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "control/engine/lightpaths/lightpath_status.h"

namespace lightpath::engine {
namespace {

// The selected route in full, and as much of the others as does not collide with it. The working
// route's transit nodes stay lit while the traffic is away, so that going home touches two nodes.
std::vector<reconciler::CrossConnectSpec> WantedCrossConnects(const State& state,
                                                              const Lightpath& lightpath) {
  const Reservation& reservation = state.ledger[lightpath.id];
  const bool bridged = lightpath.protection() == Protection::kOnePlusOne;
  const bool may_collide = !reservation[RouteRole::kDetour].empty();
  std::vector<reconciler::CrossConnectSpec> specs;
  specs.reserve(
      2 * (reservation[RouteRole::kWorking].size() + reservation[lightpath.selected].size() + 2));

  const auto add = [&](RouteRole role) {
    if (lightpath.protection() == Protection::kPreemptible && IsTaken(state, lightpath, role)) {
      return;
    }
    // A port can bridge to two routes, and no more.
    const RouteRole twin =
        lightpath.selected == RouteRole::kBackup ? RouteRole::kWorking : RouteRole::kBackup;
    const bool with_ends = role == lightpath.selected || (bridged && role == twin);
    const auto earlier = static_cast<ptrdiff_t>(may_collide ? specs.size() : 0);
    reconciler::AllCrossConnects(
        *state.network, reservation[role], state.SharingClassOf(lightpath),
        [&](const reconciler::CrossConnectSpec& spec) {
          const auto collides = [&](const reconciler::CrossConnectSpec& other) {
            return other.Collides(spec);
          };
          if ((with_ends || !spec.at_end()) &&
              std::none_of(specs.begin(), specs.begin() + earlier, collides)) {
            specs.push_back(spec);
          }
          return true;
        });
  };
  add(lightpath.selected);
  if (lightpath.standby) add(*lightpath.standby);
  for (const RouteRole role : {RouteRole::kWorking, RouteRole::kBackup}) {
    const bool added = role == lightpath.selected || role == lightpath.standby;
    if (!added && (role == RouteRole::kWorking || bridged)) add(role);
  }
  return specs;
}

void WakeBorrowers(State& state, const Lightpath& lightpath, RouteRole role) {
  for (const Claim& claim : state.ledger.Overlapping(lightpath.id, state.RouteOf(lightpath, role),
                                                     ReservationKind::kExtraTraffic)) {
    state.agenda.urgent.Add(claim.holder);
  }
}

void NoteTaken(State& state, Lightpath& lightpath, RouteRole role) {
  WakeBorrowers(state, lightpath, role);
  // Finding the sharers is left to the background, since it would slow a switch-over.
  lightpath.displaced_sharers = true;
  state.agenda.Review(lightpath.id, state.now);
}

void NoteFreed(State& state, const Lightpath& lightpath, RouteRole role) {
  WakeBorrowers(state, lightpath, role);
  state.agenda.CapacityReturned(state.now);
}

void DropDetour(State& state, const Lightpath& lightpath) {
  if (state.RouteOf(lightpath, RouteRole::kDetour).empty()) return;
  NoteFreed(state, lightpath, RouteRole::kDetour);
  state.ledger.SetRoute(lightpath.id, RouteRole::kDetour, {});
}

}  // namespace

void SelectRoute(State& state, Lightpath& lightpath, RouteRole selected,
                 std::optional<RouteRole> standby) {
  const bool same = selected == lightpath.selected && standby == lightpath.standby;
  if (same && !lightpath.rewire) return;
  if (selected != lightpath.selected) state.Touch(lightpath);
  lightpath.leaving = standby == lightpath.selected || (same && lightpath.leaving);
  lightpath.selected = selected;
  lightpath.standby = standby;
  lightpath.rewire = false;

  const auto in_use = [&](RouteRole role) { return selected == role || standby == role; };
  if (!in_use(RouteRole::kDetour)) DropDetour(state, lightpath);
  if (in_use(RouteRole::kBackup) != state.ledger[lightpath.id].backup_activated) {
    state.ledger.ActivateBackup(lightpath.id, in_use(RouteRole::kBackup));
    if (in_use(RouteRole::kBackup)) {
      NoteTaken(state, lightpath, RouteRole::kBackup);
    } else {
      NoteFreed(state, lightpath, RouteRole::kBackup);
    }
  }
  state.reconciler.Want(lightpath.id, WantedCrossConnects(state, lightpath));
}

void TakeDetour(State& state, Lightpath& lightpath, Route detour) {
  DropDetour(state, lightpath);
  state.ledger.SetRoute(lightpath.id, RouteRole::kDetour, std::move(detour));
  NoteTaken(state, lightpath, RouteRole::kDetour);
  state.Touch(lightpath);
  lightpath.rewire = true;
  SelectRoute(state, lightpath, RouteRole::kDetour);
}

void Rehold(State& state, Lightpath& lightpath, Reservation reservation) {
  if (state.ledger[lightpath.id].backup_activated)
    WakeBorrowers(state, lightpath, RouteRole::kBackup);
  NoteFreed(state, lightpath, RouteRole::kDetour);
  state.ledger.Set(lightpath.id, std::move(reservation));
  state.Touch(lightpath);
  lightpath.rewire = true;
}

}  // namespace lightpath::engine

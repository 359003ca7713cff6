#include "control/engine/lightpaths/provisioning.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "control/base/check.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/reporting.h"
#include "control/engine/lightpaths/route_modes.h"
#include "control/engine/lightpaths/transceivers.h"
#include "control/optics/tuning.h"
#include "control/spectrum/reservation_rules.h"

namespace lightpath::engine {
namespace {

// The selected route in full, and as much of the others as does not collide with it. The transit
// nodes of the working route stay connected while the traffic is on another, so that reversion
// changes only the two end nodes.
std::vector<reconciler::CrossConnectSpec> WantedCrossConnects(const State& state,
                                                              const Lightpath& lightpath) {
  const Reservation& reservation = state.ledger[lightpath.id];
  const ProtectionState& protection = lightpath.protection_state;
  const bool bridged = lightpath.bridged();
  const bool may_collide = !reservation[RouteRole::kDetour].empty();
  std::vector<reconciler::CrossConnectSpec> specs;
  specs.reserve(
      2 * (reservation[RouteRole::kWorking].size() + reservation[lightpath.selected()].size() + 2));

  const auto add = [&](RouteRole role) {
    if (lightpath.protection() == Protection::kPreemptible && IsTaken(state, lightpath, role)) {
      return;
    }
    // A port can be bridged to two routes at most: the selected one, and this one.
    const RouteRole other_leg =
        lightpath.selected() == RouteRole::kBackup ? RouteRole::kWorking : RouteRole::kBackup;
    const bool with_ends = role == lightpath.selected() || (bridged && role == other_leg);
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
  add(lightpath.selected());
  if (const std::optional<RouteRole> second = protection.second()) add(*second);
  for (const RouteRole role : kReservedRoles) {
    if (!protection.Uses(role) && (role == RouteRole::kWorking || bridged)) add(role);
  }
  return specs;
}

void EvaluateExtraTraffic(State& state, const Lightpath& lightpath, RouteRole role) {
  for (const Claim& claim : state.ledger.Overlapping(lightpath.id, state.RouteOf(lightpath, role),
                                                     ReservationKind::kExtraTraffic)) {
    state.agenda.EvaluateNow(claim.holder);
  }
}

void OnActivated(State& state, Lightpath& lightpath, RouteRole role) {
  EvaluateExtraTraffic(state, lightpath, role);
  // Finding the shared backups on these channels would slow a switch-over, so a review does it.
  lightpath.displaced_sharers = true;
  state.agenda.Review(lightpath.id, state.now);
}

void OnDeactivated(State& state, const Lightpath& lightpath, RouteRole role) {
  EvaluateExtraTraffic(state, lightpath, role);
  state.agenda.OnCapacityReturned(state.now);
}

void DropDetour(State& state, Lightpath& lightpath) {
  lightpath.detour_predates_request = false;
  if (state.RouteOf(lightpath, RouteRole::kDetour).empty()) return;
  OnDeactivated(state, lightpath, RouteRole::kDetour);
  state.ledger.SetRoute(lightpath.id, RouteRole::kDetour, {});
}

bool IsLegal(const State& state, const Lightpath& lightpath, const Reservation& reservation) {
  return CheckHeldRoutes(*state.network, lightpath.request, reservation,
                         lightpath.detour_predates_request)
      .ok();
}

void SetReservation(State& state, Lightpath& lightpath, Reservation reservation,
                    RouteRole selected) {
  if (reservation[RouteRole::kDetour].empty()) lightpath.detour_predates_request = false;
  LP_DCHECK(IsLegal(state, lightpath, reservation));
  if (state.ledger[lightpath.id].backup_activated) {
    EvaluateExtraTraffic(state, lightpath, RouteRole::kBackup);
  }
  OnDeactivated(state, lightpath, RouteRole::kDetour);
  RouteModes modes = ChooseModes(*state.network, lightpath.request, reservation,
                                 state.ledger[lightpath.id], lightpath.modes, selected);
  state.ledger.Set(lightpath.id, std::move(reservation));
  SetModes(state, lightpath, std::move(modes));
  if (selected != lightpath.selected()) lightpath.protection_state.Select(selected);
  lightpath.needs_provisioning = true;
  state.Touch(lightpath);
}

void Assign(State& state, Lightpath& lightpath, Assignment assignment) {
  if (assignment.request != lightpath.request) {
    state.SetRequest(lightpath, std::move(assignment.request));
    state.agenda.CancelRestoration(lightpath.id);
  }
  lightpath.detour_predates_request = assignment.detour_predates_request;
  SetReservation(state, lightpath, std::move(assignment.reservation), assignment.selected);
  if (!assignment.modes) return;
  lightpath.modes = *assignment.modes;
  SetModes(state, lightpath, *std::move(assignment.modes));
  lightpath.stays_if_infeasible |= lightpath.detour_predates_request;
}

// Held channels keep new routes away, but they do not keep others from taking a turn at a switch
// of whole fibres, or from coming to share a risk with a lightpath that they must be diverse from.
bool MayRestore(State& state, const Lightpath& lightpath, LightpathRequest old_request,
                const Reservation& old) {
  old_request.name = lightpath.request.name;  // By which other lightpaths know it now.
  const Reservation present = state.ledger[lightpath.id];
  state.ledger.Set(lightpath.id, old);
  const bool legal =
      CheckConstraints(*state.network, state.DemandFor(old_request), old, present).ok() &&
      CheckCoexistence(state.ledger, lightpath.id).ok();
  state.ledger.Set(lightpath.id, present);
  return legal;
}

}  // namespace

void SelectRoute(State& state, Lightpath& lightpath, RouteRole role) {
  ProtectionState& protection = lightpath.protection_state;
  if (role != protection.selected()) {
    state.Touch(lightpath);
    lightpath.stays_if_infeasible = false;
  }
  lightpath.needs_provisioning |= role != protection.selected() || protection.moving();
  lightpath.calls_awaited = 0;
  protection.Select(role);
  Provision(state, lightpath);
}

void BeginMove(State& state, Lightpath& lightpath, RouteRole goal) {
  lightpath.needs_provisioning |= lightpath.protection_state.second() != goal;
  lightpath.protection_state.BeginMove(goal);
  Provision(state, lightpath);
}

void SwitchEnds(State& state, Lightpath& lightpath) {
  lightpath.protection_state.SwitchEnds();
  lightpath.stays_if_infeasible = false;
  lightpath.needs_provisioning = true;
  state.Touch(lightpath);
  Provision(state, lightpath);
}

void Provision(State& state, Lightpath& lightpath) {
  if (lightpath.stage() == Stage::kBooked || !std::exchange(lightpath.needs_provisioning, false))
    return;
  // No device is touched for a lightpath whose creation has not been stored.
  LP_CHECK(lightpath.stage() == Stage::kSettingUp || lightpath.stage() == Stage::kEstablished);
  const ProtectionState& protection = lightpath.protection_state;
  for (const RouteRole role : kAllRoles) {
    LP_CHECK(!protection.Uses(role) || !state.RouteOf(lightpath, role).empty());
  }

  state.NoteChange(lightpath.id);
  if (!protection.Uses(RouteRole::kDetour)) DropDetour(state, lightpath);
  const bool uses_backup = protection.Uses(RouteRole::kBackup);
  if (uses_backup != state.ledger[lightpath.id].backup_activated) {
    state.ledger.ActivateBackup(lightpath.id, uses_backup);
    if (uses_backup) {
      OnActivated(state, lightpath, RouteRole::kBackup);
    } else {
      OnDeactivated(state, lightpath, RouteRole::kBackup);
    }
  }
  state.reconciler.Want(lightpath.id, WantedCrossConnects(state, lightpath));
  ProvisionTransceivers(state, lightpath);
}

void ProvisionTransceivers(State& state, Lightpath& lightpath) {
  if (!state.network->has_transponders()) return;
  const RouteRole selected = lightpath.selected();
  const bool bridged = lightpath.bridged();
  // The ends are tuned for the selected route, and a relay wherever its cross-connects are wanted.
  std::vector<reconciler::WantedTuning> tunings;
  AddTunings(state, lightpath, selected, Ends::kInclude, tunings);
  if (lightpath.protection() == Protection::kPreemptible && IsTaken(state, lightpath, selected)) {
    std::erase_if(tunings, [&](const reconciler::WantedTuning& tuning) {
      return !lightpath.signal || std::ranges::count(lightpath.signal->ends, tuning.at) == 0;
    });
  }
  for (const RouteRole role : {RouteRole::kDetour, RouteRole::kWorking, RouteRole::kBackup}) {
    const bool lit = lightpath.protection_state.Uses(role) || role == RouteRole::kWorking ||
                     (bridged && role == RouteRole::kBackup);
    if (lit && role != selected && !IsTaken(state, lightpath, role)) {
      AddTunings(state, lightpath, role, Ends::kLeaveOut, tunings);
    }
  }
  state.lasers.Want(lightpath.id, tunings);

  const Route& route = state.RouteOf(lightpath, selected);
  if (!lightpath.signal || lightpath.signal->route() == route) return;
  const bool retunes = !SameTuning(lightpath.signal->route(), route);
  lightpath.signal->OnSelected(route, state.lasers.last_report());
  state.agenda.EvaluateNow(lightpath.id);
  // If another controller tunes the other end, no receiver locks until that has heard of this.
  if (retunes && !std::ranges::all_of(lightpath.signal->ends, &TransceiverRef::valid)) {
    ReportRoutes(state, lightpath, "its ends must retune");
  }
}

void TakeDetour(State& state, Lightpath& lightpath, Route detour) {
  DropDetour(state, lightpath);
  state.ledger.SetRoute(lightpath.id, RouteRole::kDetour, std::move(detour));
  const Reservation& reservation = state.ledger[lightpath.id];
  lightpath.modes.Set(RouteRole::kDetour, "");
  SetModes(state, lightpath,
           ChooseModes(*state.network, lightpath.request, reservation, reservation, lightpath.modes,
                       RouteRole::kWorking));
  lightpath.stays_if_infeasible = false;
  lightpath.detour_predates_network = false;
  LP_DCHECK(IsLegal(state, lightpath, state.ledger[lightpath.id]));
  OnActivated(state, lightpath, RouteRole::kDetour);
  state.Touch(lightpath);
  lightpath.needs_provisioning = true;
  SelectRoute(state, lightpath, RouteRole::kDetour);
}

void ReplaceReservation(State& state, Lightpath& lightpath, Reservation reservation,
                        RouteRole selected, State::AfterStore on_stored) {
  if (!on_stored) return SetReservation(state, lightpath, std::move(reservation), selected);
  Reassign(state, lightpath, {lightpath.request, std::move(reservation), selected},
           std::move(on_stored));
}

Assignment AssignmentOf(const State& state, const Lightpath& lightpath) {
  return {lightpath.request, state.ledger[lightpath.id], lightpath.selected(),
          lightpath.detour_predates_request, lightpath.modes};
}

void Reassign(State& state, Lightpath& lightpath, Assignment assignment,
              State::AfterStore on_stored) {
  LP_CHECK(!lightpath.protection_state.moving());
  Assignment before = AssignmentOf(state, lightpath);
  state.holds.Hold(lightpath.id, RoutesOf(before.reservation), before.reservation.sharing);
  Assign(state, lightpath, std::move(assignment));
  state.Store(lightpath, [before = std::move(before), on_stored = std::move(on_stored)](
                             State& s, Lightpath& replaced, const absl::Status& result) mutable {
    if (s.holds.Release(replaced.id)) s.agenda.OnCapacityReturned(s.now);
    // If a failure has made it use its new routes meanwhile, it keeps them.
    if (!result.ok() && !replaced.departing() && replaced.needs_provisioning) {
      // The network may have been revised meanwhile, and have put its ports into other groups.
      before.reservation.sharing = SharingClassOf(*s.network, before.request);
      if (MayRestore(s, replaced, before.request, before.reservation))
        Assign(s, replaced, std::move(before));
    }
    on_stored(s, replaced, result);
  });
}

absl::Status CheckHeldRoutes(const Network& network, const LightpathRequest& request,
                             Reservation reservation, bool detour_predates_request) {
  if (detour_predates_request) reservation[RouteRole::kDetour].clear();
  return CheckRoutesIgnoringGroups(network, DemandOf(network, request), reservation);
}

}  // namespace lightpath::engine

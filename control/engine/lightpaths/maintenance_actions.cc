#include "control/engine/lightpaths/maintenance_actions.h"

#include <optional>
#include <utility>

#include "control/base/check.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/changes.h"
#include "control/engine/lightpaths/fault_handling.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/protection_switching.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/lightpaths/reporting.h"
#include "control/engine/lightpaths/signal_faults.h"
#include "control/engine/lightpaths/waiting.h"

namespace lightpath::engine {

void MaintenanceActions::StoreWindow(Serial serial, PendingWrites::WindowPart part) {
  state_.writes.TouchWindow(serial, part, state_.now);
}

void MaintenanceActions::SetDrained(LinkId link, bool drained) {
  if (std::exchange(state_.conditions.restrictions[link].drained, drained) == drained) return;
  EvaluateUsersOf(state_, link);
  if (!drained) state_.agenda.OnLinkOpened(state_.now);
}

void MaintenanceActions::HoldChannels(const RoutePair& routes, const SharingClass& sharing) {
  state_.holds.Hold(ChannelHolds::kWindow, routes, sharing);
}

void MaintenanceActions::ReleaseChannels() {
  state_.holds.Release(ChannelHolds::kWindow);
  OnCapacityReturned();
}

absl::Status MaintenanceActions::CheckReservations(
    std::span<const migration::MovingLightpath> movers) {
  return migration::CheckReservations(
      state_.ledger, state_.conditions, movers,
      [&](LightpathId id) { return state_.DemandFor(state_.lightpaths[id].request); });
}

absl::StatusOr<std::vector<migration::Move::Kind>> MaintenanceActions::CheckStep(
    std::span<const migration::MovingLightpath> movers) {
  return migration::CheckStep(state_.ledger, state_.conditions, movers, [&](LightpathId id) {
    Demand demand = state_.DemandFor(state_.lightpaths[id].request);
    AvoidSignalFaults(state_.lightpaths[id], demand);
    return demand;
  });
}

void MaintenanceActions::JoinStep(LightpathId id, Time switch_by) {
  state_.lightpaths[id].protection_state.JoinStep(switch_by);
}

void MaintenanceActions::LeaveStep(LightpathId id) {
  Lightpath& lightpath = state_.lightpaths[id];
  lightpath.protection_state.LeaveStep();
  if (lightpath.protection_state.ClearCommand(ProtectionState::Command::kRevert)) {
    state_.Touch(lightpath);
  }
  state_.agenda.EvaluateNow(id);
}

void MaintenanceActions::StartMove(LightpathId id, const RoutePair& routes,
                                   migration::Move::Kind kind) {
  Lightpath& lightpath = state_.lightpaths[id];
  if (lightpath.stage() == Stage::kWaiting) {
    LP_CHECK(lightpath.protection_state.in_step());
    return GrantRoutes(state_, lightpath, routes);
  }
  Route lit;
  if (kind == migration::Move::Kind::kSwitch) {
    const std::optional<RouteRole> active = ActiveRole(state_, lightpath);
    LP_CHECK(active.has_value());
    lit = state_.RouteOf(lightpath, *active);
  }
  Reassign(lightpath, routes, std::move(lit), /*revert=*/true);
  if (kind != migration::Move::Kind::kOutage) OnRoleRenamed(id);
}

void MaintenanceActions::AssignRoutes(LightpathId id, const RoutePair& routes, Traffic traffic) {
  Route lit = traffic == Traffic::kToWorking ? Route() : state_.ledger[id][RouteRole::kDetour];
  Reassign(state_.lightpaths[id], routes, std::move(lit), /*revert=*/false);
}

void MaintenanceActions::Undo(const Window& window, migration::Move move, Done done) {
  const auto job = [this, move = std::move(move), done = std::move(done)] {
    const Lightpath* lightpath = state_.lightpaths.Find(move.lightpath);
    if (lightpath == nullptr || move.from.working.empty())
      return done(absl::NotFoundError("there is nothing to undo"));
    // Its backup is not compared, since that may have been replaced while the link was down.
    if (lightpath->request.pinned ||
        state_.RouteOf(*lightpath, RouteRole::kWorking) != move.to.working ||
        lightpath->protection_state.standing() != ProtectionState::Command::kNone) {
      return done(
          absl::FailedPreconditionError("it has been rerouted, pinned, switched or locked out"));
    }
    const RoutePair routes{move.from.working,
                           HasBackup(lightpath->protection()) ? move.from.backup : Route()};
    MakeChange(state_, {.name = move.lightpath, .routes = routes},
               [done](const absl::StatusOr<LightpathView>& view) { done(view.status()); });
  };
  state_.jobs.AddFor("window " + window.request.name, Jobs::Lane::kChanges, job);
}

void MaintenanceActions::RerouteBookings(const Window& window) {
  absl::btree_set<std::string> names;
  for (const LinkId link : LinksNamed(*state_.network, window.request.drain)) {
    for (const Claim& claim : state_.ledger.ClaimsOn(link)) {
      const Lightpath& lightpath = state_.lightpaths[claim.holder];
      if (lightpath.stage() == Stage::kBooked && window.Reroutes(lightpath.request))
        names.insert(lightpath.request.name);
    }
  }
  for (const std::string& name : names) {
    state_.jobs.AddFor("window " + window.request.name, Jobs::Lane::kChanges, [this, name] {
      // One that cannot be rerouted is among those that the window names as stranded.
      const Lightpath* lightpath = state_.lightpaths.Find(name);
      if (lightpath != nullptr && lightpath->stage() == Stage::kBooked)
        MakeChange(state_, {.name = name}, [](const absl::StatusOr<LightpathView>&) {});
    });
  }
}

void MaintenanceActions::OnRoleRenamed(LightpathId id) {
  Lightpath& lightpath = state_.lightpaths[id];
  if (!lightpath.up()) return;
  Reported reported = *lightpath.reported();
  reported.active = lightpath.selected();
  state_.lightpaths.SetReported(lightpath, reported);
}

void MaintenanceActions::ReportRoutes(LightpathId id, std::string detail) {
  engine::ReportRoutes(state_, state_.lightpaths[id], std::move(detail));
}

void MaintenanceActions::Evaluate() { EvaluateUrgent(state_); }

// The traffic stays on `lit`. If that is empty, the working route is selected.
void MaintenanceActions::Reassign(Lightpath& lightpath, const RoutePair& routes, Route lit,
                                  bool revert) {
  LP_CHECK(lightpath.protection_state.in_step());
  Reservation reservation = ReservationOf(state_.SharingClassOf(lightpath), routes);
  RouteRole selected = RouteRole::kDetour;
  if (lit.empty() || lit == routes.working) {
    selected = RouteRole::kWorking;
  } else if (!revert && lit == routes.backup) {
    selected = RouteRole::kBackup;
  } else {
    reservation[RouteRole::kDetour] = std::move(lit);
  }
  using Command = ProtectionState::Command;
  // After a restart, the step may be one that a lockout had stopped.
  if (!lightpath.protection_state.locked_out()) {
    lightpath.protection_state.SetCommand(
        revert && selected == RouteRole::kDetour ? Command::kRevert : Command::kNone);
  }
  ReplaceReservation(state_, lightpath, std::move(reservation), selected);
  SelectRoute(state_, lightpath, selected);
  state_.agenda.EvaluateNow(lightpath.id);
}

}  // namespace lightpath::engine

#include "control/engine/restart/revision.h"

#include <algorithm>
#include <utility>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/fault_handling.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/lightpaths/reporting.h"
#include "control/engine/lightpaths/route_modes.h"
#include "control/engine/lightpaths/transceivers.h"
#include "control/engine/restart/records.h"
#include "control/spectrum/reservation_rules.h"

namespace lightpath::engine {
namespace {

absl::Status CheckSurvives(const State& state, const Lightpath& lightpath, const Network& revised,
                           const Ports& ports) {
  Record record{lightpath.request};
  FillRoutes(state, lightpath, record);
  LP_ASSIGN_OR_RETURN(const Reservation after, ResolveRecord(revised, ports, record));
  const Reservation& before = state.ledger[lightpath.id];
  // The ledger keeps the routes by their ids, which must mean the same in the revised network.
  for (const Route& route : before.routes) {
    for (const Hop& hop : route) {
      if (revised.retired(LinkOf(hop.arc)) || hop.slot.end() > revised.grid().channels) {
        return Invalid("link {} has changed under it", Quoted(revised.link(LinkOf(hop.arc)).name));
      }
    }
  }
  if (RoutesOf(after) != RoutesOf(before)) {
    return Invalid("its regenerators or converters would be renumbered");
  }
  if (const std::string& mode = lightpath.modes[lightpath.selected()];
      lightpath.signal && !mode.empty() &&
      ChooseModes(revised, lightpath.request, after, after, lightpath.modes,
                  lightpath.selected())[lightpath.selected()] != mode) {
    return Invalid("its lasers run in mode {}, and would have to be retuned", Quoted(mode));
  }
  // A detour that is still being released is not in the record.
  return CheckRoutes(revised, DemandOf(revised, lightpath.request), before);
}

// The reservations on a revised network, if it contradicts none of them.
absl::StatusOr<Ledger> LedgerOn(const State& state, const Network& network) {
  Ledger ledger(network);
  const Ports ports(network);
  Contradictions contradictions;
  for (const Lightpath& lightpath : state.lightpaths.all()) {
    const absl::Status survives =
        lightpath.departing() ? absl::OkStatus() : CheckSurvives(state, lightpath, network, ports);
    if (survives.ok()) {
      Reservation reservation = state.ledger[lightpath.id];
      // Its ports may have joined or left add/drop groups.
      reservation.sharing = SharingClassOf(network, lightpath.request);
      ledger.Set(lightpath.id, std::move(reservation));
    } else {
      contradictions.Add(lightpath.request.name, survives);
    }
  }
  contradictions.AddConflicts(state, ledger);
  LP_RETURN_IF_ERROR(contradictions.status());
  for (const NodeId node : state.network->nodes()) {
    if (!network.retired(node) && state.reconciler.was_read(node) &&
        !state.reconciler.owners(node).empty() &&
        network.SwitchesFibres(node) != state.network->SwitchesFibres(node)) {
      return absl::FailedPreconditionError(fmt::format(
          "node {} cannot change between channels and whole fibres while lightpaths are lit there",
          Quoted(network.node(node).name)));
    }
  }
  return ledger;
}

void ReviseModesAndReport(State& state, Lightpath& lightpath) {
  const RouteModes modes = lightpath.modes;
  const auto was_infeasible = lightpath.infeasible;
  ReviseModes(state, lightpath, modes);
  if (modes != lightpath.modes) state.Touch(lightpath);
  if (lightpath.stage() != Stage::kEstablished) return;
  for (const RouteRole role : kAllRoles) {
    if (state.RouteOf(lightpath, role).empty()) continue;
    const bool infeasible = IsInfeasible(state, lightpath, role);
    if (infeasible == was_infeasible[static_cast<size_t>(role)]) continue;
    ReportRoutes(state, lightpath,
                 fmt::format("its {} {}", NameOf(role),
                             infeasible ? DescribeShortfall(state, lightpath, role)
                                        : "has its margin again"));
  }
}

// Call once the rest of the state is on the revised network.
void ReviseTransponders(State& state, const Network& previous) {
  const Network& revised = *state.network;
  state.lasers.SetNetwork(revised);
  state.transponder_sessions.Resize(revised.transponder_count());
  for (const TransponderId id : previous.transponders()) {
    if (revised.retired(id)) {
      state.transponder_sessions.OnLost(id, absl::NotFoundError("the transponder is retired"));
    } else {
      state.transponder_sessions.ReadSoon(id, state.now);
    }
  }
  for (Lightpath& lightpath : state.lightpaths.all()) {
    state.FindTransceivers(lightpath);
    ReviseModesAndReport(state, lightpath);
    lightpath.detour_predates_network = !state.RouteOf(lightpath, RouteRole::kDetour).empty();
    if (lightpath.needs_provisioning || lightpath.departing()) continue;
    ProvisionTransceivers(state, lightpath);
    // A transponder that is new to the file is taken to carry the light that is there already.
    if (lightpath.stage() == Stage::kEstablished) state.lasers.Presume(lightpath.id);
  }
}

}  // namespace

absl::Status Revise(State& state, std::shared_ptr<const Network> network) {
  // The store still has the old routes of a reroute, and the new network might contradict those.
  if (state.holds.any_lightpath_holds()) {
    return Refuse(Reason::kInterrupted, "a reroute is being stored; try again");
  }
  // Otherwise a restart could find stored routes that the new file contradicts.
  LP_RETURN_IF_ERROR(state.writes.health());
  const Grid& grid = state.network->grid();
  if ((grid.start_mhz != network->grid().start_mhz || grid.step_mhz != network->grid().step_mhz) &&
      (state.listener.IsRunning() || !state.lightpaths.empty())) {
    return absl::FailedPreconditionError(
        "the grid's start or spacing would change, which renumbers the channels of the lightpaths; "
        "that takes a restart");
  }
  LP_ASSIGN_OR_RETURN(Ledger ledger, LedgerOn(state, *network));

  state.holds.Release(ChannelHolds::kWindow);
  const std::shared_ptr<const Network> previous = std::exchange(state.network, std::move(network));
  const Network& revised = *state.network;
  state.ledger = std::move(ledger);
  ConnectionLimits limits = std::move(state.conditions.connection_limits);
  state.conditions = Conditions(revised);
  state.conditions.connection_limits = std::move(limits);
  state.router = routing::Router(state.ledger, state.conditions, state.settings.policy);
  state.health.SetNetwork(revised, state.now);
  state.reconciler.SetNetwork(revised);
  state.sessions.Resize(revised.node_count());
  state.lightpaths.SetNetwork(revised);
  for (const NodeId node : previous->nodes()) {
    if (revised.retired(node)) {
      state.sessions.OnLost(node, absl::NotFoundError("the node is retired"));
      state.conditions.connection_limits.Set(node, {});
    } else {
      state.sessions.ReadSoon(node, state.now);
    }
  }
  ReviseTransponders(state, *previous);
  for (const LinkId link : revised.links()) UpdateRestrictions(state, link);
  state.Emit(Event::Kind::kNetworkChanged, revised.name(),
             fmt::format("{} nodes, {} links", revised.nodes().size(), revised.links().size()));
  state.listener.OnNetworkChanged();
  UpdateLinks(state, revised.links());
  state.agenda.OnLinkOpened(state.now);
  EvaluateAll(state);
  state.writes.TouchReports();
  state.writes.After([](const absl::Status&) {});
  return absl::OkStatus();
}

}  // namespace lightpath::engine

#include "control/engine/lightpaths/admission.h"

#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/waiting.h"
#include "control/routing/diagnosis.h"
#include "control/routing/port_assignment.h"
#include "control/spectrum/reservation_rules.h"

namespace lightpath::engine {
namespace {

absl::Status CheckNew(const State& state, const LightpathRequest& request) {
  LP_RETURN_IF_ERROR(CheckRequest(*state.network, request, Network::Unknown::kRefuse));
  LP_RETURN_IF_ERROR(CheckPorts(*state.network, state.lightpaths.ports(), request));
  for (const std::string& peer : request.constraints.diverse_from) {
    if (state.lightpaths.Find(peer) == nullptr) {
      return Invalid("diverse_from: no lightpath is named {}", Quoted(peer));
    }
  }
  LP_RETURN_IF_ERROR(state.lightpaths.CheckNotHeld(request.name));
  if (request.end_time && *request.end_time <= state.today()) return Invalid("end_time has passed");
  if (state.lightpaths.names().size() >= state.settings.max_lightpaths) {
    return Refuse(Reason::kOverloaded, fmt::format("there are {} lightpaths, which is the limit",
                                                   state.settings.max_lightpaths));
  }
  return state.writes.health();
}

bool MayWait(const State& state, const LightpathRequest& request, const absl::Status& why) {
  const std::optional<Refusal> refusal = RefusalOf(why);
  return request.wait_for_room && state.agenda.waiting().size() < kMaxWaiting && refusal &&
         (refusal->reason == Reason::kNoSpectrum || refusal->reason == Reason::kNoBackupSpectrum);
}

absl::StatusOr<bool> AssignPorts(const State& state, LightpathRequest& request, Demand& demand,
                                 absl::FunctionRef<bool(const Demand&)> fits) {
  using reconciler::Reconciler;
  const auto unused_on_device = [&](NodeId node, const std::string& port, Sides sides) {
    if (state.network->TransceiverAt(node, port).valid()) sides = {};
    return !Reconciler::UsePort(state.reconciler.foreign(node), port, sides) &&
           !Reconciler::UsePort(state.reconciler.strays(node), port, sides);
  };
  const auto also_reachable = [&](NodeId node, const std::string& port, Sides sides) {
    const TransceiverRef at = state.network->TransceiverAt(node, port);
    return unused_on_device(node, port, sides) &&
           (!at.valid() || state.transponder_sessions.reachable(at.transponder));
  };
  const Ports& ports = state.lightpaths.ports();
  const ConnectionLimits& limits = state.conditions.connection_limits;
  auto assigned =
      routing::AssignPorts(*state.network, ports, limits, also_reachable, request, demand, fits);
  if (assigned.ok() || !state.network->has_transponders()) return assigned;
  // Only ports of unreachable transponders may be left. The set-up then fails, and names that
  // cause.
  return routing::AssignPorts(*state.network, ports, limits, unused_on_device, request, demand,
                              fits);
}

absl::Status CheckGiven(State& state, const Demand& demand, const RoutePair& given) {
  const LightpathId unused(state.lightpaths.id_limit());
  LP_RETURN_IF_ERROR(CheckNewReservation(state.ledger, state.conditions, unused, demand, given));
  for (const RouteRole role : kReservedRoles) {
    for (const Hop& cell : CellsOf(given[role], demand.sharing)) {
      if (!state.conditions.held_for_move.HasAny(cell, demand.sharing.two_way)) continue;
      return Refuse(Reason::kInterrupted, "another lightpath is being moved on its channels");
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<Reservation> AdmitOn(const RoutePair& given, State& state,
                                    LightpathRequest& request) {
  Demand demand = state.DemandFor(request);
  if (given.working.empty() || given.backup.empty() == HasBackup(request.protection)) {
    return Invalid("its class needs a working route and {} backup",
                   HasBackup(request.protection) ? "a" : "no");
  }
  absl::Status first_error;
  const auto allows_given = [&](const Demand& with_ports) {
    const absl::Status allowed = CheckGiven(state, with_ports, given);
    first_error.Update(allowed);
    return allowed.ok();
  };
  LP_ASSIGN_OR_RETURN(const bool fits, AssignPorts(state, request, demand, allows_given));
  if (!fits) return first_error;
  return ReservationOf(demand.sharing, given);
}

bool LacksSlots(const RoutePair& given) {
  return !given.working.empty() && given.working.front().slot.width == 0;
}

Demand Along(const Network& network, const Route& route, Demand demand) {
  std::ranges::copy(LinksLeaving(network, route), std::back_inserter(demand.avoid));
  return demand;
}

// Has the router choose the slots, modes and relays of routes whose links are given.
absl::StatusOr<RoutePair> FindSlots(State& state, const LightpathRequest& request,
                                    const RoutePair& given) {
  if (!given.backup.empty() && !HasBackup(request.protection))
    return Invalid("its class has no backup");
  const Demand demand = state.DemandFor(request);
  Demand alone = Along(*state.network, given.working, demand);
  if (HasBackup(request.protection)) alone.sharing.protection = Protection::kNone;
  absl::StatusOr<routing::RoutingResult> found = RouteOrRefuse(state, alone);
  LP_RETURN_IF_ERROR(Within("on the given route", found.status()));
  RoutePair routes{std::move(found->working)};
  if (!HasBackup(request.protection)) return routes;
  routes.backup =
      state.jobs.router().FindBackup(Along(*state.network, given.backup, demand), routes.working);
  if (!routes.backup.empty()) return routes;
  if (given.backup.empty())
    return Refuse(Reason::kNoBackupSpectrum,
                  "the given route leaves no diverse backup with free spectrum");
  if (!Diverse(*state.network, given.working, given.backup, demand.sharing.diversity()))
    return Refuse(Reason::kNoDiverseRoute, "the given backup shares a risk with the given route");
  return Refuse(Reason::kNoBackupSpectrum,
                "the given backup is cut, out of reach, or has no free spectrum");
}

absl::StatusOr<Reservation> FindPortsAndRoutes(State& state, LightpathRequest& request) {
  Demand demand = state.DemandFor(request);
  absl::StatusOr<routing::RoutingResult> found = RouteOrRefuse(state, demand);
  if (!found.ok() && !MayWait(state, request, found.status())) return found.status();
  // The routes that were found without ports stand, unless the ports are in add/drop groups, have
  // another kind of laser, or cannot be connected to those routes.
  const auto portless = std::pair(demand.sharing, demand.retuning);
  const auto has_routes = [&](const Demand& with_ports) {
    if (!found.ok()) return true;
    const auto is_refused = [&](const Route& route) {
      return state.conditions.connection_limits.FirstAgainst(*state.network, with_ports, route);
    };
    if (std::pair(with_ports.sharing, with_ports.retuning) == portless &&
        !is_refused(found->working) && !is_refused(found->backup)) {
      return true;
    }
    routing::RoutingResult result = state.jobs.router().Find(with_ports);
    if (!result) return false;
    found = std::move(result);
    return true;
  };
  LP_ASSIGN_OR_RETURN(const bool fits, AssignPorts(state, request, demand, has_routes));
  if (!fits) {
    found = RouteOrRefuse(state, demand);
    if (!found.ok() && !MayWait(state, request, found.status())) return found.status();
  }
  routing::RoutingResult result = std::move(found).value_or(routing::RoutingResult());
  return Reservation{demand.sharing, {std::move(result.working), std::move(result.backup)}};
}

}  // namespace

absl::StatusOr<routing::RoutingResult> RouteOrRefuse(State& state, const Demand& demand,
                                                     std::span<const Hop> own) {
  const Agenda& agenda = state.agenda;
  routing::Router& router = state.jobs.router();
  for (int search = 0; search < kMaxSearches; ++search) {
    const uint64_t link_openings = agenda.link_openings();
    const uint64_t capacity_returns = agenda.capacity_returns();
    routing::RoutingResult result = router.Find(demand, Relaxation::kNone, own);
    if (result) return result;
    absl::Status why =
        routing::Diagnose(router, state.conditions, demand, result,
                          [&](NodeId node) { return !state.sessions.reachable(node); });
    // If the obstacle has gone during a pause, the diagnosis has blamed something else. Spectrum is
    // freed all the time on a busy network, so that is worth only one more search.
    if (agenda.link_openings() == link_openings &&
        (agenda.capacity_returns() == capacity_returns || search > 0)) {
      return why;
    }
  }
  return OutdatedTooOften();
}

absl::Status OutdatedTooOften() {
  return Refuse(Reason::kInterrupted,
                "the network kept changing during the search for routes; try again");
}

bool StillFit(State& state, const Demand& demand, const RoutePair& routes,
              std::span<const Hop> own) {
  routing::Router& router = state.jobs.router();
  return router.AllowsWorking(demand, routes.working, own) &&
         router.AllowsBackup(demand, routes, own);
}

absl::StatusOr<Reservation> Admit(State& state, LightpathRequest& request, const RoutePair& given) {
  LP_RETURN_IF_ERROR(CheckNew(state, request));
  if (LacksSlots(given)) {
    LP_ASSIGN_OR_RETURN(const RoutePair routes, FindSlots(state, request, given));
    LP_RETURN_IF_ERROR(CheckNew(state, request));
    return AdmitOn(routes, state, request);
  }
  if (given != RoutePair()) return AdmitOn(given, state, request);
  const std::pair ports_asked_for(request.source_port, request.destination_port);
  for (int search = 0; search < kMaxSearches; ++search) {
    const uint64_t slice = state.jobs.slice();
    LP_ASSIGN_OR_RETURN(Reservation found, FindPortsAndRoutes(state, request));
    if (state.jobs.slice() == slice) return found;
    LP_RETURN_IF_ERROR(CheckNew(state, request));
    if (StillFit(state, state.DemandFor(request), RoutesOf(found))) return found;
    std::tie(request.source_port, request.destination_port) = ports_asked_for;
  }
  return OutdatedTooOften();
}

std::vector<RiskId> LinksLeaving(const Network& network, const Route& route) {
  std::vector<RiskId> links;
  for (const Hop& hop : route) {
    for (const ArcId arc : network.ArcsFrom(network.tail(hop.arc))) {
      const auto is_it = [&](const Hop& own) { return LinkOf(own.arc) == LinkOf(arc); };
      if (std::ranges::none_of(route, is_it)) links.push_back(Network::RiskOf(LinkOf(arc)));
    }
  }
  return links;
}

bool Agree(const RoutePair& given, const RoutePair& routes) {
  if (!LacksSlots(given)) return given == routes;
  return PathOf(given.working) == PathOf(routes.working) &&
         (given.backup.empty() || PathOf(given.backup) == PathOf(routes.backup));
}

}  // namespace lightpath::engine

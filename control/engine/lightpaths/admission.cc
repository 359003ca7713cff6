#include "control/engine/lightpaths/admission.h"

#include <string>
#include <utility>
#include <vector>

#include <absl/container/flat_hash_set.h>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/waiting.h"
#include "control/migration/rules.h"
#include "control/routing/diagnosis.h"

namespace lightpath::engine {
namespace {

// The port that was asked for, or else the first free one of each add/drop group.
absl::StatusOr<std::vector<std::string>> PortsToTry(const State& state, NodeId node, Sides sides,
                                                    const std::string& port) {
  const auto unused_by_others = [&](const std::string& name) {
    return !reconciler::Reconciler::UsePort(state.reconciler.foreign(node), name, sides) &&
           !reconciler::Reconciler::UsePort(state.reconciler.strays(node), name, sides);
  };
  const Node& spec = state.network->node(node);
  if (!port.empty()) {
    if (state.ports.IsFree(node, port, sides) && unused_by_others(port)) return std::vector{port};
    return Refuse(Reason::kNoPort,
                  fmt::format("port {} of node {} is in use", Quoted(port), Quoted(spec.name)),
                  {.nodes = {spec.name}});
  }
  std::vector<std::string> ports;
  absl::flat_hash_set<LinkId> groups;
  state.ports.Pick(node, sides, [&](const std::string& name) {
    const LinkId group = state.network->GroupAt(node, name);
    if (groups.contains(group) || !unused_by_others(name)) return false;
    ports.push_back(name);
    if (group.valid()) groups.insert(group);
    return ports.size() >= spec.add_drop_groups.size();
  });
  if (!ports.empty()) return ports;
  return Refuse(Reason::kNoPort,
                fmt::format("node {} has no free add/drop port", Quoted(spec.name)),
                {.nodes = {spec.name}});
}

absl::Status CheckNew(const State& state, const LightpathRequest& request) {
  LP_RETURN_IF_ERROR(CheckRequest(*state.network, request, Network::Unknown::kRefuse));
  LP_RETURN_IF_ERROR(CheckPorts(*state.network, state.ports, request));
  for (const std::string& peer : request.constraints.diverse_from) {
    if (state.Find(peer) == nullptr) {
      return Invalid("diverse_from: no lightpath is named {}", Quoted(peer));
    }
  }
  if (state.names.size() >= state.settings.max_lightpaths) {
    return Refuse(Reason::kOverloaded, fmt::format("there are {} lightpaths, which is the limit",
                                                   state.settings.max_lightpaths));
  }
  return state.writes.health();
}

bool MayWait(const State& state, const LightpathRequest& request, const absl::Status& why) {
  const std::optional<Refusal> refusal = RefusalOf(why);
  return request.wait_for_room && state.agenda.waiting.size() < kMaxWaiting && refusal &&
         (refusal->reason == Reason::kNoSpectrum || refusal->reason == Reason::kNoBackupSpectrum);
}

void SetPorts(const Network& network, const std::string& add, const std::string& drop,
              LightpathRequest& request, Demand& demand) {
  request.source_port = add;
  request.destination_port = drop;
  demand.sharing = SharingClassOf(network, request);
}

// Gives the request the first pair of ports whose groups leave it routes, or else the first pair.
absl::StatusOr<routing::RoutingResult> RouteBetweenGroups(State& state,
                                                          std::span<const std::string> adds,
                                                          std::span<const std::string> drops,
                                                          Demand& demand,
                                                          LightpathRequest& request) {
  for (const std::string& add : adds) {
    for (const std::string& drop : drops) {
      SetPorts(*state.network, add, drop, request, demand);
      if (routing::RoutingResult result = state.router.Find(demand)) return result;
    }
  }
  SetPorts(*state.network, adds.front(), drops.front(), request, demand);
  return RouteOrRefuse(state, demand);
}

// The rules are those of a window's move, for a lightpath that holds nothing so far.
absl::Status CheckGiven(State& state, const Demand& demand, const RoutePair& given) {
  const LightpathId unused(state.lightpaths.size());
  const migration::MovingLightpath mover{unused, &given};
  state.ledger.Set(unused, {demand.sharing});
  const absl::Status allowed =
      migration::CheckStep(state.ledger, state.conditions, {&mover, 1}, [&](LightpathId) {
        return demand;
      }).status();
  state.ledger.Set(unused, {});
  LP_RETURN_IF_ERROR(allowed);
  for (const Route* route : {&given.working, &given.backup}) {
    for (const Hop& cell : CellsOf(*route, demand.sharing)) {
      if (!state.conditions.held_for_move.HasAny(cell, demand.sharing.two_way)) continue;
      return Refuse(Reason::kInterrupted, "a window is moving a lightpath on its channels");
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
  const bool two_way = demand.sharing.two_way;
  LP_ASSIGN_OR_RETURN(const auto adds,
                      PortsToTry(state, demand.source, {true, two_way}, request.source_port));
  LP_ASSIGN_OR_RETURN(const auto drops, PortsToTry(state, demand.destination, {two_way, true},
                                                   request.destination_port));
  absl::Status first_error;
  for (const std::string& add : adds) {
    for (const std::string& drop : drops) {
      SetPorts(*state.network, add, drop, request, demand);
      const absl::Status allowed = CheckGiven(state, demand, given);
      if (allowed.ok()) return lightpath::ReservationOf(demand.sharing, given);
      first_error.Update(allowed);
    }
  }
  return first_error;
}

}  // namespace

absl::StatusOr<routing::RoutingResult> RouteOrRefuse(State& state, const Demand& demand,
                                                     std::span<const Hop> own) {
  routing::RoutingResult result = state.router.Find(demand, Relaxation::kNone, own);
  if (result) return result;
  return routing::Diagnose(state.router, state.conditions, demand, result,
                           [&](NodeId node) { return !state.sessions.reachable(node); });
}

absl::StatusOr<Reservation> Admit(State& state, LightpathRequest& request, const RoutePair& given) {
  LP_RETURN_IF_ERROR(CheckNew(state, request));
  if (given != RoutePair()) return AdmitOn(given, state, request);
  Demand demand = state.DemandFor(request);
  absl::StatusOr<routing::RoutingResult> found = RouteOrRefuse(state, demand);
  if (!found.ok() && !MayWait(state, request, found.status())) return found.status();
  const SharingClass portless = demand.sharing;
  LP_ASSIGN_OR_RETURN(const auto adds, PortsToTry(state, demand.source, {true, portless.two_way},
                                                  request.source_port));
  LP_ASSIGN_OR_RETURN(
      const auto drops,
      PortsToTry(state, demand.destination, {portless.two_way, true}, request.destination_port));
  SetPorts(*state.network, adds.front(), drops.front(), request, demand);
  if (found.ok() && demand.sharing != portless) {
    found = RouteBetweenGroups(state, adds, drops, demand, request);
    if (!found.ok() && !MayWait(state, request, found.status())) return found.status();
  }
  routing::RoutingResult result = std::move(found).value_or(routing::RoutingResult());
  return Reservation{demand.sharing, {std::move(result.working), std::move(result.backup)}};
}

}  // namespace lightpath::engine

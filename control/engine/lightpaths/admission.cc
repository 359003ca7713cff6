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

namespace lightpath {
namespace {

// The port that was asked for, or else the first free one of each add/drop group.
absl::StatusOr<std::vector<std::string>> PortsToTry(const State& state, NodeId node, Sides sides,
                                                    const std::string& port) {
  const auto unused_by_others = [&](const std::string& name) {
    return !Fabric::UsePort(state.fabric.foreign(node), name, sides) &&
           !Fabric::UsePort(state.fabric.strays(node), name, sides);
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
  return state.journal.health();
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
  demand.service = ServiceOf(network, request);
}

// Gives the request the first pair of ports whose groups leave it routes, or else the first pair.
absl::StatusOr<Routing> RouteBetweenGroups(State& state, std::span<const std::string> adds,
                                           std::span<const std::string> drops, Demand& demand,
                                           LightpathRequest& request) {
  for (const std::string& add : adds) {
    for (const std::string& drop : drops) {
      SetPorts(*state.network, add, drop, request, demand);
      if (Routing routing = state.router.Find(demand)) return routing;
    }
  }
  SetPorts(*state.network, adds.front(), drops.front(), request, demand);
  return RouteOrRefuse(state, demand);
}

// The rules are those of a window's move, for a lightpath that holds nothing so far.
absl::Status CheckGiven(State& state, const Demand& demand, const Routes& given) {
  const LightpathId unused(state.lightpaths.size());
  const Mover mover{unused, &given};
  state.ledger.Set(unused, {demand.service});
  const absl::Status allowed =
      CheckStep(state.ledger, state.conditions, {&mover, 1}, [&](LightpathId) {
        return demand;
      }).status();
  state.ledger.Set(unused, {});
  LP_RETURN_IF_ERROR(allowed);
  for (const Route* route : {&given.working, &given.backup}) {
    for (const Hop& cell : CellsOf(*route, demand.service)) {
      if (!state.conditions.promised.HasAny(cell, demand.service.two_way)) continue;
      return Refuse(Reason::kInterrupted, "a window is moving a lightpath on its channels");
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<Holding> AdmitOn(const Routes& given, State& state, LightpathRequest& request) {
  Demand demand = state.DemandFor(request);
  if (given.working.empty() || given.backup.empty() == HasBackup(request.protection)) {
    return Invalid("its class needs a working route and {} backup",
                   HasBackup(request.protection) ? "a" : "no");
  }
  const bool two_way = demand.service.two_way;
  LP_ASSIGN_OR_RETURN(const auto adds,
                      PortsToTry(state, demand.source, {true, two_way}, request.source_port));
  LP_ASSIGN_OR_RETURN(const auto drops, PortsToTry(state, demand.destination, {two_way, true},
                                                   request.destination_port));
  absl::Status first_error;
  for (const std::string& add : adds) {
    for (const std::string& drop : drops) {
      SetPorts(*state.network, add, drop, request, demand);
      const absl::Status allowed = CheckGiven(state, demand, given);
      if (allowed.ok()) return HoldingOf(demand.service, given);
      first_error.Update(allowed);
    }
  }
  return first_error;
}

}  // namespace

absl::StatusOr<Routing> RouteOrRefuse(State& state, const Demand& demand,
                                      std::span<const Hop> own) {
  Routing routing = state.router.Find(demand, Assume::kNothing, own);
  if (routing) return routing;
  return Diagnose(state.router, state.conditions, demand, routing,
                  [&](NodeId node) { return !state.contacts.reachable(node); });
}

absl::StatusOr<Holding> Admit(State& state, LightpathRequest& request, const Routes& given) {
  LP_RETURN_IF_ERROR(CheckNew(state, request));
  if (given != Routes()) return AdmitOn(given, state, request);
  Demand demand = state.DemandFor(request);
  absl::StatusOr<Routing> found = RouteOrRefuse(state, demand);
  if (!found.ok() && !MayWait(state, request, found.status())) return found.status();
  const Service portless = demand.service;
  LP_ASSIGN_OR_RETURN(const auto adds, PortsToTry(state, demand.source, {true, portless.two_way},
                                                  request.source_port));
  LP_ASSIGN_OR_RETURN(
      const auto drops,
      PortsToTry(state, demand.destination, {portless.two_way, true}, request.destination_port));
  SetPorts(*state.network, adds.front(), drops.front(), request, demand);
  if (found.ok() && demand.service != portless) {
    found = RouteBetweenGroups(state, adds, drops, demand, request);
    if (!found.ok() && !MayWait(state, request, found.status())) return found.status();
  }
  Routing routing = std::move(found).value_or(Routing());
  return Holding{demand.service, {std::move(routing.working), std::move(routing.backup)}};
}

}  // namespace lightpath

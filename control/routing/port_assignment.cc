#include "control/routing/port_assignment.h"

#include <utility>
#include <vector>

#include <absl/container/flat_hash_set.h>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/optics/tuning.h"
#include "control/spectrum/request.h"

namespace lightpath::routing {
namespace {

// A port's add/drop group, and its kind by the connection limits.
using Kinds = absl::flat_hash_set<std::pair<LinkId, size_t>>;

// The first free port with a transponder of each kind.
std::vector<std::string> FreeTransponderPorts(const Network& network, const Ports& ports,
                                              const ConnectionLimits& limits, PortFilter usable,
                                              NodeId node, Sides sides) {
  std::vector<std::string> candidates;
  Kinds kinds;
  for (const TransponderId id : network.TranspondersAt(node)) {
    for (const Transceiver& transceiver : network.transponder(id).ports) {
      const std::string& name = transceiver.add_drop_port;
      const std::pair kind(network.GroupAt(node, name), limits.KindOf(node, name));
      if (kinds.contains(kind) || !ports.IsFree(node, name, sides) ||
          network.RelayAtPort(node, name).valid() || !usable(node, name, sides)) {
        continue;
      }
      candidates.push_back(name);
      kinds.insert(kind);
    }
  }
  return candidates;
}

// The port that was asked for, or else the first free one of each kind. Never empty.
absl::StatusOr<std::vector<std::string>> CandidatePorts(const Network& network, const Ports& ports,
                                                        const ConnectionLimits& limits,
                                                        PortFilter usable, NodeId node, Sides sides,
                                                        const std::string& requested) {
  const Node& spec = network.node(node);
  if (!requested.empty()) {
    if (ports.IsFree(node, requested, sides) && usable(node, requested, sides)) {
      return std::vector{requested};
    }
    return Refuse(Reason::kNoPort,
                  fmt::format("port {} of node {} is in use", Quoted(requested), Quoted(spec.name)),
                  {.nodes = {spec.name}});
  }
  std::vector<std::string> candidates =
      FreeTransponderPorts(network, ports, limits, usable, node, sides);
  // Numbered ports may be endless, so they are taken to be of one kind.
  const bool try_all =
      limits.Has(node) && (!spec.add_drop_ports.empty() || !spec.add_drop_groups.empty());
  Kinds kinds;
  ports.Pick(node, sides, [&](const std::string& name) {
    const std::pair kind(network.GroupAt(node, name), limits.KindOf(node, name));
    if (kinds.contains(kind) || network.TransceiverAt(node, name).valid() ||
        !usable(node, name, sides))
      return false;
    candidates.push_back(name);
    if (!try_all && kinds.size() + 1 >= spec.add_drop_groups.size()) return true;
    kinds.insert(kind);
    return false;
  });
  if (!candidates.empty()) return candidates;
  return Refuse(Reason::kNoPort,
                fmt::format("node {} has no free add/drop port", Quoted(spec.name)),
                {.nodes = {spec.name}});
}

}  // namespace

absl::StatusOr<bool> AssignPorts(const Network& network, const Ports& ports,
                                 const ConnectionLimits& limits, PortFilter usable,
                                 LightpathRequest& request, Demand& demand,
                                 absl::FunctionRef<bool(const Demand&)> fits) {
  const bool two_way = demand.sharing.two_way;
  LP_ASSIGN_OR_RETURN(const auto adds, CandidatePorts(network, ports, limits, usable, demand.source,
                                                      SourceSides(two_way), request.source_port));
  LP_ASSIGN_OR_RETURN(const auto drops,
                      CandidatePorts(network, ports, limits, usable, demand.destination,
                                     DestinationSides(two_way), request.destination_port));
  const auto assign = [&](const std::string& add, const std::string& drop) {
    request.source_port = demand.source_port = add;
    request.destination_port = demand.destination_port = drop;
    demand.sharing = SharingClassOf(network, request);
    demand.retuning = RetuningOf(network, request);
  };
  for (const std::string& add : adds) {
    for (const std::string& drop : drops) {
      assign(add, drop);
      if (fits(demand)) return true;
    }
  }
  assign(adds.front(), drops.front());
  return false;
}

RoundRobinPorts::RoundRobinPorts(const Network& network)
    : network_(network), ports_(network), next_group_(network.node_count()) {}

absl::Status RoundRobinPorts::Take(const LightpathRequest& request) {
  const auto take = [&](const std::string& name, const std::string& port, Sides sides) {
    const NodeId node = network_.FindNode(name);
    if (!node.valid() || network_.node(node).add_drop_groups.empty()) return absl::OkStatus();
    if (!network_.GroupAt(node, port).valid() || !ports_.IsFree(node, port, sides)) {
      return Invalid("lightpath {} needs a port of its own in an add/drop group of node {}",
                     Quoted(request.name), Quoted(name));
    }
    ports_.Take(node, port, sides);
    return absl::OkStatus();
  };
  const bool two_way = !request.unidirectional;
  absl::Status status = take(request.source, request.source_port, SourceSides(two_way));
  status.Update(take(request.destination, request.destination_port, DestinationSides(two_way)));
  return status;
}

absl::Status RoundRobinPorts::Assign(LightpathRequest& request) {
  const bool two_way = !request.unidirectional;
  LP_ASSIGN_OR_RETURN(request.source_port,
                      TakeNext(network_.FindNode(request.source), SourceSides(two_way)));
  LP_ASSIGN_OR_RETURN(request.destination_port,
                      TakeNext(network_.FindNode(request.destination), DestinationSides(two_way)));
  return absl::OkStatus();
}

absl::StatusOr<std::string> RoundRobinPorts::TakeNext(NodeId node, Sides sides) {
  const std::vector<AddDropGroup>& groups = network_.node(node).add_drop_groups;
  if (groups.empty()) return "";
  for (size_t tries = 0; tries < groups.size(); ++tries) {
    for (const std::string& port : groups[next_group_[node]++ % groups.size()].ports) {
      if (!ports_.IsFree(node, port, sides)) continue;
      ports_.Take(node, port, sides);
      return port;
    }
  }
  return Invalid("more lightpaths end at node {} than its add/drop groups have ports",
                 Quoted(network_.node(node).name));
}

}  // namespace lightpath::routing

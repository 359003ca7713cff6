#include "control/routing/port_assignment.h"

#include <vector>

#include <absl/container/flat_hash_set.h>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/spectrum/request.h"

namespace lightpath::routing {
namespace {

// The port that was asked for, or else the first free one of each add/drop group. Never empty.
absl::StatusOr<std::vector<std::string>> CandidatePorts(const Network& network, const Ports& ports,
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
  std::vector<std::string> candidates;
  absl::flat_hash_set<LinkId> groups;
  ports.Pick(node, sides, [&](const std::string& name) {
    const LinkId group = network.GroupAt(node, name);
    if (groups.contains(group) || !usable(node, name, sides)) return false;
    candidates.push_back(name);
    if (group.valid()) groups.insert(group);
    return candidates.size() >= spec.add_drop_groups.size();
  });
  if (!candidates.empty()) return candidates;
  return Refuse(Reason::kNoPort,
                fmt::format("node {} has no free add/drop port", Quoted(spec.name)),
                {.nodes = {spec.name}});
}

}  // namespace

absl::StatusOr<bool> AssignPorts(const Network& network, const Ports& ports, PortFilter usable,
                                 LightpathRequest& request, Demand& demand,
                                 absl::FunctionRef<bool(const Demand&)> fits) {
  const bool two_way = demand.sharing.two_way;
  LP_ASSIGN_OR_RETURN(const auto adds, CandidatePorts(network, ports, usable, demand.source,
                                                      SourceSides(two_way), request.source_port));
  LP_ASSIGN_OR_RETURN(const auto drops,
                      CandidatePorts(network, ports, usable, demand.destination,
                                     DestinationSides(two_way), request.destination_port));
  const auto assign = [&](const std::string& add, const std::string& drop) {
    request.source_port = add;
    request.destination_port = drop;
    demand.sharing = SharingClassOf(network, request);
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

}  // namespace lightpath::routing

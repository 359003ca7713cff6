#include "plugin/programs/demo/transponders.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include <fmt/core.h>

#include "control/base/status_macros.h"

namespace lightpath::programs {
namespace {

// For a node whose file allows any number of add/drop ports.
constexpr size_t kUsualPortCount = 96;

std::vector<std::string> AddDropPorts(const Network& network, NodeId node) {
  std::vector<std::string> ports = network.ListedPorts(node);
  if (!ports.empty()) return ports;
  // Each lightpath takes a channel of one of the node's links, so more ports would stay idle.
  const size_t usable = network.ArcsFrom(node).size() * network.grid().channels;
  ports.resize(std::min(usable, network.node(node).add_drop_port_count.value_or(kUsualPortCount)));
  for (size_t i = 0; i < ports.size(); ++i) ports[i] = NumberedPort(i);
  return ports;
}

}  // namespace

absl::StatusOr<NetworkSpec> ForEmulation(NetworkSpec spec) {
  for (Node& node : spec.nodes) node.device = {};
  for (TransponderSpec& given : spec.transponders) {
    given = {.name = given.name, .node = given.node, .ports = given.ports};
  }
  LP_ASSIGN_OR_RETURN(const auto network, Network::Build(spec));
  for (const NodeId node : network->nodes()) {
    if (!network->TranspondersAt(node).empty()) continue;
    const std::string& name = network->node(node).name;
    TransponderSpec added{.name = name + "-t1", .node = name};
    for (std::string& port : AddDropPorts(*network, node)) {
      added.ports.push_back({fmt::format("line-{}", added.ports.size() + 1), std::move(port)});
    }
    if (!added.ports.empty()) spec.transponders.push_back(std::move(added));
  }
  return spec;
}

}  // namespace lightpath::programs

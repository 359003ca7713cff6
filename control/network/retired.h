#pragma once

#include <cstdint>
#include <vector>

#include "control/network/network.h"

namespace lightpath {

// All the nodes that are Network::retired. It looks up no names, so it is far quicker than asking
// for each.
inline std::vector<NodeId> RetiredNodes(const Network& network) {
  IdVector<NodeId, uint8_t> live(network.node_count());
  for (const NodeId node : network.nodes()) live[node] = 1;
  std::vector<NodeId> retired;
  for (const NodeId node : live.ids()) {
    if (live[node] == 0) retired.push_back(node);
  }
  return retired;
}

}  // namespace lightpath

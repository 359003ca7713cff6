#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include <absl/container/flat_hash_map.h>

#include "control/network/route.h"
#include "control/routing/distances.h"

namespace lightpath::routing {

// The shortest few paths between two nodes in the empty network, listed when first asked for.
//
// Partial paths are extended best first, guided by the exact distance that is left. Dead ends could
// make that exponential, so it is bounded, and may then list fewer.
class RouteTable {
 public:
  RouteTable(const Network& network, size_t paths, Metric metric);

  // Shortest first. Valid until the next call.
  std::span<const Path> Between(NodeId source, NodeId destination);

 private:
  std::vector<Path> List(NodeId source, NodeId destination);

  const Network* network_;
  size_t paths_;
  Metric metric_;
  Distances distances_;
  absl::flat_hash_map<std::pair<NodeId, NodeId>, std::vector<Path>> listed_;
};

}  // namespace lightpath::routing

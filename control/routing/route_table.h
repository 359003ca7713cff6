#pragma once

#include <cstddef>
#include <utility>

#include <absl/container/flat_hash_map.h>

#include "control/graph/k_shortest_paths.h"
#include "control/network/network.h"
#include "control/routing/distances.h"

namespace lightpath::routing {

// The routing table of fixed and fixed-alternate routing: the k shortest paths between two nodes in
// the empty network, listed by graph::ListBestFirst when first asked for.
//
// Dead ends could make the listing take exponential time. So its steps are limited, and it may give
// up with fewer than k paths.
class RouteTable {
 public:
  RouteTable(const Network& network, size_t paths, Metric metric);

  // Shortest first. Valid until the next call.
  const graph::BestFirstListing& Between(NodeId source, NodeId destination);

 private:
  graph::BestFirstListing List(NodeId source, NodeId destination);

  const Network* network_;
  size_t paths_;
  Metric metric_;
  Distances distances_;
  absl::flat_hash_map<std::pair<NodeId, NodeId>, graph::BestFirstListing> listed_;
};

}  // namespace lightpath::routing

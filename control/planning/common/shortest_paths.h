// Shortest paths under the planners' arc lengths, for one-way and two-way lightpaths.
#pragma once

#include <cstddef>
#include <limits>

#include "control/graph/dijkstra.h"
#include "control/network/network.h"
#include "control/network/route.h"

namespace lightpath::planning {

using Lengths = IdVector<ArcId, double>;
// The length of a closed arc, and the distance of a node that cannot be reached.
inline constexpr double kFar = std::numeric_limits<double>::infinity();

// A two-way lightpath pays for both fibres of a link.
inline double LengthOf(const Lengths& lengths, ArcId arc, bool two_way) {
  return two_way ? lengths[arc] + lengths[Reverse(arc)] : lengths[arc];
}

// One per hop, plus a tiny amount per metre that breaks ties.
Lengths HopLengths(const Network& network);

// graph::Dijkstra on the fibres.
class ShortestPaths {
 public:
  explicit ShortestPaths(const Network& network) : network_(&network) {}

  void From(NodeId source, const Lengths& lengths, bool two_way);
  // The distances of all nodes to one. PathTo may not be called afterwards.
  void To(NodeId destination, const Lengths& lengths, bool two_way);

  double distance(NodeId node) const { return search_.cost(node); }
  // Empty if there is none.
  Path PathTo(NodeId node) const { return search_.PathTo(node); }
  // What one run costs a WorkBudget.
  size_t steps() const { return StepsOn(*network_); }
  static size_t StepsOn(const Network& network) {
    return 4 * network.arc_count() + network.node_count();
  }

 private:
  void Run(NodeId start, const Lengths& lengths, bool forward, bool backward);

  const Network* network_;
  graph::Dijkstra<double, NodeId, ArcId, graph::Ties::kHeapOrder> search_{kFar};
};

}  // namespace lightpath::planning

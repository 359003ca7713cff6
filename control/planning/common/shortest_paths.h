#pragma once

#include <limits>
#include <utility>
#include <vector>

#include "control/network/network.h"
#include "control/network/route.h"

namespace lightpath::planning {

using Lengths = IdVector<ArcId, double>;
inline constexpr double kFar = std::numeric_limits<double>::infinity();

// Dijkstra's algorithm, with its memory kept between runs. An arc of length kFar is closed.
class ShortestPaths {
 public:
  explicit ShortestPaths(const Network& network) : network_(&network) {}

  // A two-way lightpath pays for both fibres of a link.
  void From(NodeId source, const Lengths& lengths, bool two_way);
  // Afterwards, only distance() may be read.
  void To(NodeId destination, const Lengths& lengths, bool two_way);

  double distance(NodeId node) const { return distances_[node]; }
  // Empty if there is none.
  Path PathTo(NodeId node) const;
  // What one run costs.
  size_t steps() const { return 4 * network_->arc_count() + network_->node_count(); }

 private:
  void Run(NodeId start, const Lengths& lengths, bool forward, bool backward);

  const Network* network_;
  IdVector<NodeId, double> distances_;
  IdVector<NodeId, ArcId> arrivals_;
  std::vector<std::pair<double, NodeId>> heap_;
};

inline double LengthOf(const Lengths& lengths, ArcId arc, bool two_way) {
  return two_way ? lengths[arc] + lengths[Reverse(arc)] : lengths[arc];
}

// One per hop, and a trifle per kilometre to break ties.
Lengths HopLengths(const Network& network);

// Up to `count` paths without loops, shortest first, by Yen's algorithm.
std::vector<Path> KShortestPaths(const Network& network, NodeId source, NodeId destination,
                                 size_t count);

}  // namespace lightpath::planning

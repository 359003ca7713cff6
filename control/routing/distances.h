// Distances in the empty network, which guide the searches for routes.
#pragma once

#include <cstddef>
#include <cstdint>

#include "control/base/ids.h"
#include "control/graph/dijkstra.h"
#include "control/network/network.h"
#include "control/routing/available_spectrum.h"

namespace lightpath::routing {

inline constexpr Cost kUnreachable = Cost{1} << 60;

// What a distance measures. The other of the two breaks ties.
enum class Metric : uint8_t { kHops, kLength };

// A metre under Metric::kLength, where a hop costs 1. No path has this many hops.
inline constexpr Cost kMetreCost = Cost{1} << 14;
inline Cost LengthOf(const Network& network, ArcId arc, Metric metric) {
  return metric == Metric::kHops ? kHopCost + network.metres(arc)
                                 : network.metres(arc) * kMetreCost + 1;
}
// The metres in a cost under Metric::kLength.
inline int64_t MetresOf(Cost cost) { return cost / kMetreCost; }

// A noise of 1, in a table of distances by noise.
inline constexpr double kNoiseCost = Cost{1} << 36;
inline double NoiseOf(Cost cost) { return static_cast<double>(cost) / kNoiseCost; }

// The cost of the best route to a node in the empty network, from every other. Each table costs
// one run of Dijkstra's algorithm, and is kept for the next search.
class Distances {
 public:
  using Table = IdVector<NodeId, Cost>;

  Distances(const Network& network, Metric metric);
  // By the noise of each link's better fibre. The table must outlive it.
  Distances(const Network& network, const IdVector<ArcId, float>& noise);

  // Valid until Trim.
  const Table& To(NodeId target);
  // Forgets the tables if they have outgrown a few megabytes.
  void Trim();

 private:
  const Network* network_;
  Metric metric_ = Metric::kHops;
  const IdVector<ArcId, float>* noise_ = nullptr;  // If set, it replaces the metric.
  graph::Dijkstra<Cost> search_{kUnreachable};
  IdVector<NodeId, Table> tables_;
  size_t entries_ = 0;
};

}  // namespace lightpath::routing

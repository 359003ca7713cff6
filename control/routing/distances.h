// Distances in the empty network, which guide the searches for routes.
#pragma once

#include <cstddef>
#include <cstdint>

#include <absl/container/node_hash_map.h>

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

// The cost of the best route to a node in the empty network, from every other. Each table is one
// run of Dijkstra's algorithm. The run goes only as far as the table is read, so a local search
// pays for no distant node. The table is kept for the next search.
class Distances {
 public:
  class Table {
   public:
    Table(const Distances& owner, NodeId target);

    // It may reach a work::Checkpoint.
    Cost operator[](NodeId node) {
      const Cost cost = search_.cost(node);
      return cost <= radius_ ? cost : SettleUpTo(node);
    }

   private:
    friend class Distances;

    Cost SettleUpTo(NodeId wanted);

    const Distances* owner_;
    graph::Dijkstra<Cost> search_{kUnreachable};
    Cost radius_ = 0;  // Costs up to this are final.
  };

  Distances(const Network& network, Metric metric);
  // By the noise of each link's better fibre. The table must outlive it.
  Distances(const Network& network, const IdVector<ArcId, float>& noise);

  // Valid until Trim.
  Table& To(NodeId target);
  // Forgets the tables if they have outgrown a few megabytes.
  void Trim();

 private:
  Cost LengthOf(ArcId arc) const;

  const Network* network_;
  Metric metric_ = Metric::kHops;
  const IdVector<ArcId, float>* noise_ = nullptr;  // If set, it replaces the metric.
  absl::node_hash_map<NodeId, Table> tables_;
};

}  // namespace lightpath::routing

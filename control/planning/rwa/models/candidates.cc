#include "control/planning/rwa/models/candidates.h"

#include <algorithm>
#include <utility>

#include "control/graph/k_shortest_paths.h"
#include "control/planning/common/shortest_paths.h"

namespace lightpath::planning::rwa {

std::vector<Candidates> ArcsNearShortest(const Instance& instance, double slack) {
  const Network& network = instance.network();
  const Lengths hops(network.arc_count(), 1);
  ShortestPaths before(network);
  ShortestPaths after(network);
  std::vector<Candidates> all;
  for (const auto run : instance.by_source()) {
    before.From(run.front().source, hops, false);
    for (const Commodity& commodity : run) {
      after.To(commodity.destination, hops, false);
      std::vector<ArcId>& arcs = all.emplace_back().arcs;
      for (const ArcId arc : hops.ids()) {
        const double through =
            before.distance(network.tail(arc)) + 1 + after.distance(network.head(arc));
        // No route returns to its source or leaves its destination.
        if (through < kFar && through <= before.distance(commodity.destination) + slack &&
            network.head(arc) != commodity.source && network.tail(arc) != commodity.destination) {
          arcs.push_back(arc);
        }
      }
    }
  }
  return all;
}

std::vector<Candidates> ShortestPathCandidates(const Instance& instance, size_t count) {
  const Lengths lengths = HopLengths(instance.network());
  std::vector<Candidates> all;
  for (const Commodity& commodity : instance.commodities()) {
    // Searching from the lower end gives the two directions of a pair the same links.
    const auto [low, high] = std::minmax(commodity.source, commodity.destination);
    all.push_back({.paths = graph::KShortestPaths(instance.network(), low, high, lengths, count)});
    if (low == commodity.source) continue;
    for (Path& path : all.back().paths) path = Reversed(path);
  }
  return all;
}

std::vector<Candidates> ArcsOfPaths(std::vector<Candidates> candidates) {
  for (Candidates& each : candidates) {
    for (const Path& path : std::exchange(each.paths, {}))
      each.arcs.insert(each.arcs.end(), path.begin(), path.end());
    std::ranges::sort(each.arcs);
    each.arcs.erase(std::unique(each.arcs.begin(), each.arcs.end()), each.arcs.end());
  }
  return candidates;
}

}  // namespace lightpath::planning::rwa

// Three ways to list the loopless paths between two nodes, shortest first.
//
//   KShortestPaths   always lists all that are asked for, in polynomial time.
//   ListBestFirst    is much faster when the distances to the destination are already known.
//   ListByHops       filters paths as it goes, and proves a bound on those that it leaves out.
//
// The last two can meet exponentially many dead ends, so they take a limit on their steps.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <limits>
#include <optional>
#include <queue>
#include <set>
#include <utility>
#include <vector>

#include "control/base/ids.h"
#include "control/graph/breadth_first.h"
#include "control/graph/dijkstra.h"
#include "control/graph/graph.h"

namespace lightpath::graph {

using Path = std::vector<ArcId>;

struct ListingLimits {
  size_t paths = 0;
  size_t steps = 0;  // A step extends a partial path by one arc.
};

// Up to `count` paths, by Yen's algorithm (1971). Lengths are not negative, and an infinite one
// closes its arc. Costs one run of Dijkstra's algorithm for each arc of each path listed. Of
// candidates of equal length, the one whose arc ids are lexicographically least comes first.
template <Graph<NodeId, ArcId> G>
std::vector<Path> KShortestPaths(const G& graph, NodeId source, NodeId destination,
                                 const IdVector<ArcId, double>& lengths, size_t count) {
  constexpr double kClosed = std::numeric_limits<double>::infinity();
  Dijkstra<double, NodeId, ArcId, Ties::kHeapOrder> search(kClosed);
  std::set<std::pair<double, Path>> candidates;
  IdVector<ArcId, double> open_lengths = lengths;
  IdVector<NodeId, uint8_t> on_root(graph.node_count());
  // Adds the shortest path that follows `root` to the spur node and never returns to it.
  const auto add_candidate = [&](Path root, NodeId spur) {
    search.Run(graph, spur, [&](double so_far, ArcId arc) {
      return on_root[graph.head(arc)] != 0 ? kClosed : so_far + open_lengths[arc];
    });
    if (!search.reached(destination)) return;
    std::ranges::copy(search.PathTo(destination), std::back_inserter(root));
    double length = 0;
    for (const ArcId arc : root) length += lengths[arc];
    candidates.emplace(length, std::move(root));
  };

  std::vector<Path> found;
  if (count > 0) add_candidate({}, source);
  while (!candidates.empty()) {
    found.push_back(candidates.extract(candidates.begin()).value().second);
    if (found.size() == count) break;
    open_lengths = lengths;
    on_root.assign(graph.node_count(), 0);
    Path root;
    NodeId spur = source;
    for (const ArcId next : found.back()) {
      for (const Path& known : found) {
        if (known.size() > root.size() && std::equal(root.begin(), root.end(), known.begin()))
          open_lengths[known[root.size()]] = kClosed;
      }
      add_candidate(root, spur);
      on_root[spur] = 1;
      root.push_back(next);
      spur = graph.head(next);
    }
  }
  return found;
}

struct BestFirstListing {
  std::vector<Path> paths;
  bool gave_up = false;  // The limit on steps ended it, so paths may be missing.
};

// A* over partial paths. `length(arc)` is a positive integer. `remaining(node)` is the distance
// from the node to the destination, and must be finite wherever the source can reach. Of equal
// estimates the newest is extended first, so that ties are not explored side by side.
template <Graph<NodeId, ArcId> G, class Length, class Remaining>
BestFirstListing ListBestFirst(const G& graph, NodeId source, NodeId destination, Length length,
                               Remaining remaining, ListingLimits limits) {
  struct Step {
    int64_t cost;
    NodeId node;
    ArcId arc;
    size_t parent;
  };
  std::vector<Step> steps{{0, source, ArcId(), 0}};
  const auto passes = [&](size_t at, NodeId node) {
    while (at != 0 && steps[at].node != node) at = steps[at].parent;
    return steps[at].node == node;
  };
  std::priority_queue<std::pair<int64_t, size_t>> open;  // The negated estimate, and the step.
  open.emplace(0, 0);
  BestFirstListing listing;
  while (!open.empty() && listing.paths.size() < limits.paths) {
    if (steps.size() >= limits.steps) {
      listing.gave_up = true;
      break;
    }
    const size_t at = open.top().second;
    open.pop();
    if (steps[at].node == destination) {
      Path& path = listing.paths.emplace_back();
      for (size_t back = at; back != 0; back = steps[back].parent) path.push_back(steps[back].arc);
      std::ranges::reverse(path);
      continue;
    }
    for (const ArcId arc : graph.ArcsFrom(steps[at].node)) {
      const NodeId next = graph.head(arc);
      if (passes(at, next)) continue;
      steps.push_back({steps[at].cost + length(arc), next, arc, at});
      open.emplace(-(steps.back().cost + remaining(next)), steps.size() - 1);
    }
  }
  return listing;
}

struct HopListing {
  std::vector<Path> paths;
  // Every acceptable path that is left out has at least this many hops. SIZE_MAX if none is.
  size_t beyond = SIZE_MAX;
  size_t steps = 0;  // How many it took.
};

namespace internal {

template <class G, class Open, class Accept>
class IterativeDeepening {
 public:
  IterativeDeepening(const G& graph, NodeId destination, Open open, Accept accept,
                     ListingLimits limits)
      : graph_(graph),
        destination_(destination),
        open_(std::move(open)),
        accept_(std::move(accept)),
        limits_(limits),
        on_path_(graph.node_count()) {}

  HopListing From(NodeId source) {
    remaining_.Run(graph_, destination_, std::nullopt,
                   [&](NodeId, ArcId arc) { return open_(arc); });
    if (!remaining_.reached(source)) return {};
    on_path_[source] = 1;
    for (size_t hops = remaining_.hops(source); hops != SIZE_MAX; hops = next_hops_) {
      next_hops_ = SIZE_MAX;
      if (!Extend(source, hops)) {
        listing_.beyond = hops;
        break;
      }
    }
    return std::move(listing_);
  }

 private:
  // Lists the paths of exactly `hops` hops that begin with path_. False if a limit stopped it.
  bool Extend(NodeId node, size_t hops) {  // NOLINT(misc-no-recursion): as deep as a path is long.
    if (node == destination_) {
      if (path_.size() < hops || !accept_(std::as_const(path_))) return true;
      if (listing_.paths.size() == limits_.paths) return false;
      listing_.paths.push_back(path_);
      return true;
    }
    for (const ArcId arc : graph_.ArcsFrom(node)) {
      const NodeId next = graph_.head(arc);
      if (++listing_.steps > limits_.steps) return false;
      if (on_path_[next] != 0 || !open_(arc)) continue;
      if (const size_t least = path_.size() + 1 + remaining_.hops(next); least > hops) {
        next_hops_ = std::min(next_hops_, least);
        continue;
      }
      on_path_[next] = 1;
      path_.push_back(arc);
      if (!Extend(next, hops)) return false;
      path_.pop_back();
      on_path_[next] = 0;
    }
    return true;
  }

  const G& graph_;
  const NodeId destination_;
  Open open_;
  Accept accept_;
  const ListingLimits limits_;
  BreadthFirst<> remaining_;
  IdVector<NodeId, uint8_t> on_path_;
  Path path_;
  HopListing listing_;
  size_t next_hops_ = SIZE_MAX;  // The least bound that would admit a path which this pass cut off.
};

}  // namespace internal

// Iterative-deepening A* (Korf, 1985) on the number of hops. Lists the paths over arcs that are
// `open(arc)` for which `accept(path)` holds. Assumes that every open arc has an open reverse, as
// the fibres of a link do. Paths of equal hops come in the order of ArcsFrom.
template <Graph<NodeId, ArcId> G, class Open, class Accept>
HopListing ListByHops(const G& graph, NodeId source, NodeId destination, Open open, Accept accept,
                      ListingLimits limits) {
  return internal::IterativeDeepening<G, Open, Accept>(graph, destination, std::move(open),
                                                       std::move(accept), limits)
      .From(source);
}

}  // namespace lightpath::graph

#include "control/planning/rwa/heuristics/spider.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include <absl/container/flat_hash_map.h>

#include "control/base/text.h"
#include "control/planning/common/shortest_paths.h"
#include "control/planning/rwa/heuristics/baselines.h"
#include "control/planning/rwa/instance/first_fit_table.h"

namespace lightpath::planning::rwa {
namespace {

// Colours the edges of a bipartite multigraph with as many colours as its highest degree. Its
// vertices are the arcs into the head and the arcs out of it.
class EdgeColouring {
 public:
  using Ends = std::array<ArcId, 2>;

  // Edges are numbered in the order in which they are added.
  void Add(Ends ends) {
    const int colour = LowestMissing(ends[0]);
    const int other = LowestMissing(ends[1]);
    // Swapping the two colours along their alternating path frees `colour` at the second end. In a
    // bipartite graph that path cannot reach the first.
    std::vector<size_t> path;
    ArcId at = ends[1];
    for (int next = colour; edge_at_.contains({at, next}); next = colour + other - next) {
      path.push_back(edge_at_.at({at, next}));
      at = edges_[path.back()].ends[edges_[path.back()].ends[0] == at ? 1 : 0];
    }
    for (const size_t edge : path) {
      for (const ArcId end : edges_[edge].ends) edge_at_.erase({end, edges_[edge].colour});
    }
    for (const size_t edge : path) Paint(edge, colour + other - edges_[edge].colour);
    edges_.push_back({ends});
    Paint(edges_.size() - 1, colour);
  }

  int colour(size_t edge) const { return edges_[edge].colour; }

 private:
  struct Edge {
    Ends ends;
    int colour = 0;
  };

  int LowestMissing(ArcId vertex) const {
    int colour = 0;
    while (edge_at_.contains({vertex, colour})) ++colour;
    return colour;
  }

  void Paint(size_t edge, int colour) {
    edges_[edge].colour = colour;
    for (const ArcId end : edges_[edge].ends) edge_at_[{end, colour}] = edge;
  }

  std::vector<Edge> edges_;
  absl::flat_hash_map<std::pair<ArcId, int>, size_t> edge_at_;
};

}  // namespace

absl::StatusOr<Plan> ColourSpider(const Instance& instance) {
  const Network& network = instance.network();
  const auto degree = [&](NodeId node) { return network.ArcsFrom(node).size(); };
  const auto forks =
      std::ranges::count_if(network.nodes(), [&](NodeId node) { return degree(node) > 2; });
  const NodeId head = forks > 0 ? std::ranges::max(network.nodes(), {}, degree)
                                : std::ranges::min(network.nodes(), {}, degree);
  ShortestPaths depth(network);
  depth.From(head, Lengths(network.arc_count(), 1), false);
  const bool connected = std::ranges::all_of(
      network.nodes(), [&](NodeId node) { return depth.distance(node) < kFar; });
  if (forks > 1 || !connected || network.links().size() + 1 != network.nodes().size()) {
    return Invalid("the network is not a path, a star or a spider");
  }
  const size_t two_way =
      std::ranges::count_if(instance.problem().connections, &Connection::two_way);
  if (instance.goal() != Goal::kFewestWavelengths || instance.any_blocked() ||
      (two_way > 0 && (forks > 0 || two_way < instance.size()))) {
    return Invalid(
        "exact colouring is for the fewest wavelengths, without reserved spectrum or fixed "
        "lightpaths, and with one-way demands (or, on a path, two-way ones alone)");
  }

  const std::vector<Path> paths = ShortestRoutes(instance);
  EdgeColouring colouring;
  std::vector<size_t> through;
  std::vector<std::pair<double, size_t>> others;
  for (size_t i = 0; i < paths.size(); ++i) {
    const auto in = std::ranges::find(paths[i], head, [&](ArcId arc) { return network.head(arc); });
    if (in != paths[i].end() && in + 1 != paths[i].end()) {
      colouring.Add({in[0], in[1]});
      through.push_back(i);
    } else {
      const Connection& ends = instance.problem().connections[i];
      others.emplace_back(std::min(depth.distance(ends.source), depth.distance(ends.destination)),
                          i);
    }
  }

  FirstFitTable table(instance);
  Plan plan(paths.size());
  for (size_t edge = 0; edge < through.size(); ++edge) {
    plan[through[edge]] = table.FirstFit(paths[through[edge]], false, colouring.colour(edge));
  }
  std::ranges::sort(others);
  for (const auto& [distance, i] : others) plan[i] = table.FirstFit(paths[i], instance.two_way(i));
  return plan;
}

}  // namespace lightpath::planning::rwa

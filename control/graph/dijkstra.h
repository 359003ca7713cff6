// Shortest paths from one source, by Dijkstra's algorithm (1959) on a binary heap.
//
// Assumes that an arc never lowers the cost. A run takes O(m log m) for m arcs, and reuses the
// memory of the run before. Of two equally short paths to a node, the one found first is kept.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "control/base/ids.h"
#include "control/graph/graph.h"

namespace lightpath::graph {

// Which of several nodes of equal cost is settled first.
enum class Ties : uint8_t {
  kLowestNode,
  // Whichever the heap yields. This saves comparisons, and is repeatable with one standard library.
  kHeapOrder,
};

// `Cost` is any ordered type whose default value is zero, such as a number, or an array of numbers
// for a lexicographic objective.
template <class Cost, class Node = NodeId, class Arc = ArcId, Ties kTies = Ties::kLowestNode>
class Dijkstra {
 public:
  // `unreached` is above the cost of every path.
  explicit Dijkstra(Cost unreached) : unreached_(unreached) {}

  // Settles every node that the source can reach. `extend(cost, arc)` is the cost at the arc's
  // head, given that at its tail. To close an arc, it returns `unreached` or more.
  template <Graph<Node, Arc> G, class Extend>
  void Run(const G& graph, Node source, Extend extend) {
    Start(graph.node_count(), source);
    while (const std::optional<Node> node = SettleNext()) {
      const Cost so_far = cost(*node);
      for (const Arc arc : graph.ArcsFrom(*node))
        Relax(*node, arc, graph.head(arc), extend(so_far, arc));
    }
  }

  // The three steps of Run, for a caller that stops early or makes up its arcs as it goes.
  void Start(size_t node_count, Node source) {
    costs_.assign(node_count, unreached_);
    tree_.Reset(node_count, source);
    costs_[IndexOf(source)] = Cost{};
    heap_.assign(1, {Cost{}, source});
  }
  // The cheapest node that is not yet settled. Its cost is final.
  std::optional<Node> SettleNext() {
    while (!heap_.empty()) {
      std::ranges::pop_heap(heap_, Later());
      const Entry entry = heap_.back();
      heap_.pop_back();
      if (entry.first <= cost(entry.second)) return entry.second;
    }
    return std::nullopt;
  }
  // Records that `to` can be reached at a cost of `total`, if that is an improvement.
  void Relax(Node from, Arc arc, Node to, Cost total) {
    if (total >= cost(to)) return;
    costs_[IndexOf(to)] = total;
    tree_.Attach(from, arc, to);
    heap_.emplace_back(total, to);
    std::ranges::push_heap(heap_, Later());
  }

  const Cost& cost(Node node) const { return costs_[IndexOf(node)]; }
  std::span<const Cost> costs() const { return costs_; }
  bool reached(Node node) const { return cost(node) < unreached_; }
  // Empty for the source, and for a node that was not reached.
  std::vector<Arc> PathTo(Node node) const {
    return reached(node) ? tree_.PathTo(node) : std::vector<Arc>();
  }

 private:
  using Entry = std::pair<Cost, Node>;
  struct Later {
    bool operator()(const Entry& a, const Entry& b) const {
      return kTies == Ties::kLowestNode ? a > b : a.first > b.first;
    }
  };

  Cost unreached_;
  std::vector<Cost> costs_;
  SearchTree<Node, Arc> tree_;
  std::vector<Entry> heap_;  // A node's outdated entries stay, and are skipped when they surface.
};

}  // namespace lightpath::graph

// Paths of fewest hops from one source, by breadth-first search.
//
// A run takes time in proportion to the arcs that it scans, and reuses the memory of the run
// before. Arcs are scanned in the order of ArcsFrom, and of two equal paths the first is kept.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

#include "control/base/ids.h"
#include "control/graph/graph.h"

namespace lightpath::graph {

template <class Node = NodeId, class Arc = ArcId>
class BreadthFirst {
 public:
  static constexpr int kUnreached = -1;

  // Takes only arcs for which `open(tail, arc)` holds. Stops as soon as it reaches the goal, and
  // returns whether it did. The goal must not be the source.
  template <Graph<Node, Arc> G, class Open>
  bool Run(const G& graph, Node source, std::optional<Node> goal, Open open) {
    Start(graph.node_count(), source);
    for (size_t next = 0; next < queue_.size(); ++next) {
      const Node node = queue_[next];
      for (const Arc arc : graph.ArcsFrom(node)) {
        const Node head = graph.head(arc);
        if (reached(head) || !open(node, arc)) continue;
        Reach(node, arc, head);
        if (head == goal) return true;
      }
    }
    return false;
  }

  // Reaches all that it can, over every arc.
  template <Graph<Node, Arc> G>
  void Run(const G& graph, Node source) {
    Run(graph, source, std::nullopt, [](Node, Arc) { return true; });
  }

  // Among the open paths of fewest hops to the goal, finds the one whose highest `load(arc)` is
  // least. Loads are not negative. Returns how many arcs it scanned.
  template <Graph<Node, Arc> G, class Open, class Load>
  size_t RunLeastLoaded(const G& graph, Node source, Node goal, Open open, Load load) {
    Start(graph.node_count(), source);
    peak_loads_.resize(graph.node_count());
    peak_loads_[IndexOf(source)] = 0;
    size_t scanned = 0;
    for (size_t next = 0; next < queue_.size(); ++next) {
      const Node node = queue_[next];
      const int depth = hops(node);
      if (reached(goal) && depth >= hops(goal)) break;
      scanned += graph.ArcsFrom(node).size();
      for (const Arc arc : graph.ArcsFrom(node)) {
        const Node head = graph.head(arc);
        if ((reached(head) && hops(head) <= depth) || !open(node, arc)) continue;
        const int peak = std::max(peak_loads_[IndexOf(node)], load(arc));
        if (!reached(head)) {
          Reach(node, arc, head);
        } else if (peak < peak_loads_[IndexOf(head)]) {
          tree_.Attach(node, arc, head);
        } else {
          continue;
        }
        peak_loads_[IndexOf(head)] = peak;
      }
    }
    return scanned;
  }

  int hops(Node node) const { return hops_[IndexOf(node)]; }
  bool reached(Node node) const { return hops(node) != kUnreached; }
  // Empty for the source, and for a node that was not reached.
  std::vector<Arc> PathTo(Node node) const {
    return reached(node) ? tree_.PathTo(node) : std::vector<Arc>();
  }

 private:
  void Start(size_t node_count, Node source) {
    for (const Node node : queue_) hops_[IndexOf(node)] = kUnreached;
    hops_.resize(node_count, kUnreached);
    tree_.Reset(node_count, source);
    hops_[IndexOf(source)] = 0;
    queue_.assign(1, source);
  }

  void Reach(Node from, Arc arc, Node to) {
    hops_[IndexOf(to)] = hops(from) + 1;
    tree_.Attach(from, arc, to);
    queue_.push_back(to);
  }

  std::vector<int> hops_;
  std::vector<int> peak_loads_;
  SearchTree<Node, Arc> tree_;
  std::vector<Node> queue_;  // Every node reached, in order.
};

}  // namespace lightpath::graph

// What the searches of this folder ask of a graph. They know nothing of spectrum.
//
// A graph is directed, and may have parallel arcs. A Network is one as it stands. Any other class
// becomes one by offering the three methods of the concept below.
//
// Every search is deterministic, and its header says how it breaks ties. Plans and routes depend on
// that, so a change of tie-breaking is a change of behaviour.
#pragma once

#include <concepts>
#include <cstddef>
#include <vector>

namespace lightpath::graph {

// `Node` is an Id or an integer, below node_count(). `Arc` is any small value.
template <class G, class Node, class Arc>
concept Graph = requires(const G& graph, Node node, Arc arc) {
  { graph.node_count() } -> std::convertible_to<size_t>;
  { *graph.ArcsFrom(node).begin() } -> std::convertible_to<Arc>;
  { graph.head(arc) } -> std::convertible_to<Node>;
};

template <class Node>
constexpr size_t IndexOf(Node node) {
  if constexpr (std::integral<Node>) {
    return static_cast<size_t>(node);
  } else {
    return node.index();
  }
}

// The tree that a search grows from its root: for each node reached, the arc that reached it.
template <class Node, class Arc>
class SearchTree {
 public:
  // Old entries are not cleared, so only nodes that were attached since may be asked about.
  void Reset(size_t node_count, Node root) {
    branches_.resize(node_count);
    root_ = root;
  }
  void Attach(Node parent, Arc arc, Node node) { branches_[IndexOf(node)] = {parent, arc}; }

  // The arcs from the root to the node, in that order.
  std::vector<Arc> PathTo(Node node) const {
    size_t hops = 0;
    for (Node at = node; at != root_; at = branches_[IndexOf(at)].parent) ++hops;
    std::vector<Arc> path(hops);
    for (; hops > 0; node = branches_[IndexOf(node)].parent)
      path[--hops] = branches_[IndexOf(node)].arc;
    return path;
  }

 private:
  struct Branch {
    Node parent{};
    Arc arc{};
  };

  std::vector<Branch> branches_;
  Node root_{};
};

}  // namespace lightpath::graph

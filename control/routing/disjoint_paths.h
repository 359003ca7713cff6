#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/routing/available_spectrum.h"
#include "control/routing/distances.h"

namespace lightpath::routing {

// The two paths of least total cost that share no link, nor a transit node if the demand is
// node-diverse. They use only arcs that have some channel available. Risk groups, wavelength
// continuity, length and nodes to pass are ignored. So a pair is only a candidate, but if there is
// none, then no protected lightpath exists.
//
// This is Suurballe's algorithm (1974): two augmentations of a minimum-cost flow, each by
// Dijkstra's algorithm on reduced costs. The first search is A*. Its potentials guide the second,
// so both stay near the two paths, however large the network is.
//
// For node diversity each node has two search states, in place of the usual splitting of nodes. The
// second path may enter a transit node of the first, but must then leave backwards along the first
// path, cancelling one of its arcs. That obligation is the second state.
class DisjointPaths {
 public:
  explicit DisjointPaths(const Network& network) : network_(&network) {}

  // `hops_left` has the distances to the demand's destination, by Metric::kHops.
  std::optional<std::array<Path, 2>> Find(const Demand& demand, AvailableSpectrum& available,
                                          Distances::Table& hops_left);

 private:
  struct Step {
    Cost cost = kUnreachable;
    uint32_t from = 0;
    ArcId arc;
    bool settled = false;
  };
  struct NodeState {
    uint64_t search = 0;             // The rest holds only while this equals search_.
    Cost first_cost = kUnreachable;  // If the first search has settled it.
    bool is_transit = false;         // On the first path, if the demand is node-diverse.
    std::array<Step, 2> steps;       // Free, and obliged to cancel.
  };

  static uint32_t State(NodeId node, bool must_cancel) {
    return static_cast<uint32_t>(2 * node.index() + (must_cancel ? 1 : 0));
  }
  NodeState& At(NodeId node);
  Step& StepAt(uint32_t state) { return At(NodeId(state / 2)).steps[state % 2]; }
  bool Carries(ArcId arc) const { return carried_in_[arc] == search_; }
  bool IsOpen(ArcId arc);
  Cost Potential(NodeId node);

  bool Augment();
  void Relax(uint32_t state);
  void KeepFirstCosts();
  Path TakePath();

  const Network* network_;
  uint64_t search_ = 0;
  IdVector<NodeId, NodeState> nodes_;
  IdVector<ArcId, uint64_t> carried_in_;  // The search in which the flow takes the arc.
  std::vector<NodeId> visited_;
  std::vector<std::pair<Cost, uint32_t>> queue_;

  // The terms of the current search.
  const Demand* demand_ = nullptr;
  AvailableSpectrum* available_ = nullptr;
  Distances::Table* hops_left_ = nullptr;
  std::vector<Word> starts_;  // The slots that count on an arc; empty if all do.
  Cost first_path_cost_ = 0;
};

}  // namespace lightpath::routing

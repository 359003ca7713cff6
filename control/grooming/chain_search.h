// The search for a chain of lightpaths to carry one circuit.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "control/graph/breadth_first.h"
#include "control/graph/dijkstra.h"
#include "control/grooming/loads.h"
#include "control/network/network.h"

namespace lightpath::grooming {

// What has proved unusable in the course of one request.
struct Exclusions {
  std::set<std::string> carriers;             // They are down.
  std::set<std::pair<NodeId, NodeId>> pairs;  // No new lightpath can lead from one to the other.
  std::set<NodeId> nodes;                     // No new lightpath can start or end there.
};

// Dijkstra's algorithm on an auxiliary graph. Its arcs are the carriers that have enough spare
// capacity and, for WithNew, a possible new lightpath between any two nodes that fibres connect.
// Whether a new lightpath has spectrum is for the caller to find out.
//
// Pricing the new lightpaths from a node takes a breadth-first search over the fibres. That is done
// only from nodes where one of them could still improve the chain, usually just the source.
class ChainSearch {
 public:
  // All three must outlive the search.
  ChainSearch(const Network& network, const Loads& loads, const CircuitRequest& request);

  // The chain of fewest existing carriers, and among those the fullest. Empty if there is none.
  std::vector<Carrier> OnSpare(const Exclusions& excluded);
  // The chain with the fewest new lightpaths, then the fewest in all, then the least sum of the
  // squares of the new ones' hops. The new ones have no name. Empty if there is none.
  std::vector<Carrier> WithNew(const Exclusions& excluded);

  // How many breadth-first searches it has run.
  size_t fibre_searches() const { return fibre_searches_; }

 private:
  // Lexicographic: new lightpaths, all lightpaths, and the tie-breaker of OnSpare or WithNew.
  using Cost = std::array<int64_t, 3>;
  struct Step {
    NodeId from;
    NodeId to;
    const Loads::Load* load = nullptr;  // Null for a new lightpath.
  };

  std::vector<Carrier> Run(const Exclusions& excluded, bool may_add);
  void Relax(const Step& step, int64_t tie_breaker);
  void RelaxNewLightpaths(NodeId from, const Exclusions& excluded);

  const Network& network_;
  const Loads& loads_;
  const CircuitRequest& request_;
  const NodeId source_;
  const NodeId destination_;
  graph::Dijkstra<Cost, NodeId, Step> search_{Cost{INT64_MAX}};
  graph::BreadthFirst<> from_destination_;
  graph::BreadthFirst<> from_node_;
  std::vector<NodeId>
      improvable_;  // Transit nodes that a new lightpath may yet reach more cheaply.
  size_t fibre_searches_ = 0;
};

}  // namespace lightpath::grooming

// A logical topology design: the question, and an answer. Traffic is in Mb/s throughout.
#pragma once

#include <compare>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace lightpath::design {

// A lightpath's ends, or a flow's.
struct Ends {
  int from = 0;
  int to = 0;

  friend auto operator<=>(Ends, Ends) = default;
};

struct Flow {
  Ends ends;
  double mbps = 0;  // An integer within the capacity, unless flows may be split.
};

enum class Goal : uint8_t {
  kFewestLightpaths,  // Carry every flow, each in one piece, on the fewest lightpaths.
  kMostTraffic,       // Carry the most traffic. A flow goes in one piece or not at all.
  kLeastCongestion,   // Minimise the load of the fullest lightpath. Flows may be split.
};

struct Problem {
  std::vector<int> transponders;  // Of each node. Each can send one lightpath and receive one.
  std::vector<Flow> flows;
  double capacity = 0;
  // Whether flows and lightpaths are all two-way, with one load for both directions. If not, all
  // are one-way.
  bool duplex = false;
  Goal goal = Goal::kFewestLightpaths;

  int nodes() const { return static_cast<int>(transponders.size()); }
  bool splits() const { return goal == Goal::kLeastCongestion; }
  // The lower node first if the problem is duplex, where A to B and B to A are the same.
  Ends Canonical(Ends ends) const {
    return duplex && ends.from > ends.to ? Ends{ends.to, ends.from} : ends;
  }
};

// A flow, or a part of one, on a chain of lightpaths.
struct FlowPath {
  size_t flow = 0;
  double mbps = 0;
  std::vector<int> lightpaths;
};

struct Design {
  std::vector<Ends> lightpaths;
  std::vector<FlowPath> paths;
};

}  // namespace lightpath::design

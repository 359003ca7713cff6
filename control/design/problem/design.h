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
  double mbps = 0;  // Whole, and within the capacity, unless it may be split.
};

enum class Goal : uint8_t {
  kFewestLightpaths,  // That carry every flow, each in one piece.
  kMostTraffic,       // Each flow in one piece, or not at all.
  kLeastCongestion,   // The load of the fullest lightpath. Flows may be split.
};

struct Problem {
  std::vector<int> transponders;  // Of each node. Each can send one lightpath and receive one.
  std::vector<Flow> flows;
  double capacity = 0;
  // Flows and lightpaths are all two-way, or else all one-way. So both directions have one load.
  bool duplex = false;
  Goal goal = Goal::kFewestLightpaths;

  int nodes() const { return static_cast<int>(transponders.size()); }
  bool splits() const { return goal == Goal::kLeastCongestion; }
  // The same for ends that a lightpath serves alike.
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

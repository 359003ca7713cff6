#pragma once

#include <random>
#include <vector>

#include "control/design/logical/regrooming.h"

namespace lightpath::design {

// A neighbour of the given topology, for flows that may be split.
//
// It adds lightpaths for spare transponders, and swaps the ends of one or two pairs of lightpaths
// at random (branch exchange). It then tries `tries` more swaps, and keeps those that do not raise
// the traffic's mean number of hops, which congestion mostly follows. Each try costs a
// breadth-first search from every node.
std::vector<Ends> Rewire(const Problem& problem, std::vector<Ends> lightpaths,
                         const LightpathCost& cost_of, int tries, std::mt19937_64& random,
                         planning::WorkBudget& budget);

}  // namespace lightpath::design

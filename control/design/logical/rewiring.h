#pragma once

#include <random>
#include <vector>

#include "control/design/logical/regrooming.h"

namespace lightpath::design {

// A topology near the given one, for flows that may be split. It takes up spare transponders, swaps
// the ends of a few lightpaths at random, and then for `tries` keeps the swaps that shorten the
// traffic's mean number of hops, which is what congestion mostly follows.
std::vector<Ends> Rewire(const Problem& problem, std::vector<Ends> lightpaths,
                         const LightpathCost& cost_of, int tries, std::mt19937_64& random,
                         planning::WorkBudget& budget);

}  // namespace lightpath::design

// Published heuristics, as baselines for the other methods. Each leaves unserved what does not fit.
//
// FirstFit and GreedyColouring take one pass over the paths. MinHop and Lfap cost a breadth-first
// search for each connection in each pass, or on each channel.
#pragma once

#include <vector>

#include "control/planning/common/work_budget.h"
#include "control/planning/rwa/instance/instance.h"

namespace lightpath::planning::rwa {

// A path of fewest hops for each connection; empty if it has none.
std::vector<Path> ShortestRoutes(const Instance& instance);

// First fit on the given paths, longest first, or shortest first where not all can be served.
Plan FirstFit(const Instance& instance, const std::vector<Path>& paths);

// Greedy colouring of the shortest paths, and its variant that gives each path of at least
// sqrt(arcs) hops a channel of its own. Returns the better.
Plan GreedyColouring(const Instance& instance);

// Swaps among paths of fewest hops while that lowers their congestion, and then colours them
// longest first (Baroni and Bayvel's heuristic).
Plan MinHop(const Instance& instance, WorkBudget& budget);

// Longest first, alternate path (Siregar, Takagi and Zhang). It fills one channel at a time: first
// with the shortest paths that fit, longest first, and then with other paths over the links left.
Plan Lfap(const Instance& instance, WorkBudget& budget);

}  // namespace lightpath::planning::rwa

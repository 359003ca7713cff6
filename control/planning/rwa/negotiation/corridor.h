// Corridors limit the search to the routes that are nearly shortest, which makes a reroute one pass
// over a few dozen nodes. Drawing them costs a shortest-path tree for each destination, and an A*
// search for each commodity.
#pragma once

#include <cstdint>
#include <vector>

#include "control/planning/common/shortest_paths.h"
#include "control/planning/common/work_budget.h"
#include "control/planning/rwa/instance/instance.h"

namespace lightpath::planning::rwa {

// The routes that the search considers for one commodity, as an acyclic graph. Point 0 is the
// source, and the last point the destination.
struct Corridor {
  struct Step {
    uint16_t from;
    uint16_t to;
    ArcId arc;
  };

  std::vector<Step> steps;  // In topological order. Empty if no route exists.
  uint16_t points = 0;
};

// What a model allows one commodity: these paths, or else any path over these arcs.
struct Candidates {
  std::vector<Path> paths;
  std::vector<ArcId> arcs;
};

// For each commodity, the arcs that lie on a route at most `slack` longer than the shortest. That
// is the D-Thresh rule (models/candidates.h), under lengths of about 1 per hop.
//
// `candidates` is empty, or else limits each commodity further. If the budget is stopped, the
// remaining corridors stay as they were.
void DrawCorridors(const Instance& instance, const Lengths& lengths, double slack,
                   const std::vector<Candidates>& candidates, WorkBudget& budget,
                   std::vector<Corridor>& corridors);

}  // namespace lightpath::planning::rwa

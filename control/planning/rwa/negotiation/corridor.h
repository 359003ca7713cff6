#pragma once

#include <cstdint>
#include <vector>

#include "control/planning/common/shortest_paths.h"
#include "control/planning/common/work_budget.h"
#include "control/planning/rwa/instance/instance.h"

namespace lightpath::planning::rwa {

// The routes that the search considers for one commodity, as an acyclic graph that one pass
// relaxes. Point 0 is the source, and the last point the destination.
struct Corridor {
  struct Step {
    uint16_t from;
    uint16_t to;
    ArcId arc;
  };

  std::vector<Step>
      steps;  // Those into a point come before those out of it. None if no route exists.
  uint16_t points = 0;
};

// What a model allows one commodity: these paths, or else any path over these arcs.
struct Candidates {
  std::vector<Path> paths;
  std::vector<ArcId> arcs;
};

// For each commodity, the arcs that lie on a route at most `slack` longer than the shortest: the
// D-Thresh rule, under lengths that are about 1 per hop. `candidates` is empty, or narrows each.
// Stops early, leaving the rest as they were, if the effort is stopped.
void DrawCorridors(const Instance& instance, const Lengths& lengths, double slack,
                   const std::vector<Candidates>& candidates, WorkBudget& budget,
                   std::vector<Corridor>& corridors);

}  // namespace lightpath::planning::rwa

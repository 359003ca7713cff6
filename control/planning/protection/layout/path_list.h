// Lists a demand's paths in order of hops (graph::ListByHops), for the integer model and the
// bounds.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "control/planning/common/work_budget.h"
#include "control/planning/protection/layout/layout.h"

namespace lightpath::planning::protection {

struct PathList {
  std::vector<Path> paths;  // Fewest hops first.
  // Every path that is left out has at least this many hops.
  size_t beyond = SIZE_MAX;

  bool complete() const { return beyond == SIZE_MAX; }
};

// Up to `most` paths that obey the demand's constraints in that role, over links that IsOpen.
PathList ListPaths(const migration::Snapshot& snapshot, const Demand& demand, RouteRole role,
                   ServiceLevel level, size_t most, WorkBudget& budget);

// The demand with the risks of `other` added to those that it avoids.
Demand Avoiding(const Network& network, Demand demand, const Route& other);

}  // namespace lightpath::planning::protection

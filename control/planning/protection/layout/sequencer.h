// Finds an order of make-before-break moves that takes a network to a layout.
//
// A lightpath waits for those that hold its target channels, which gives a dependency graph. Any
// lightpath that waits for none moves. When only cycles are left, the first of these that works
// breaks one:
// - One lightpath on a cycle is parked: it moves for the time being to spectrum that no target
//   needs.
// - All the lightpaths that block one target are parked, wherever they fit.
// - The smallest set of lightpaths that wait only for each other moves in one step, with an outage.
//
// Parking the fewest is the minimum feedback vertex set problem, so this is a greedy heuristic. It
// costs a check of conflicts each time a blocker moves, and a run of the router for each attempt to
// park.
#pragma once

#include <cstdint>

#include "control/planning/common/work_budget.h"
#include "control/planning/protection/layout/layout.h"

namespace lightpath::planning::protection {

struct Sequenced {
  // The best state on the way. Later moves that gained nothing are dropped.
  migration::MigrationState best;
  // Whether every lightpath reached its target.
  bool complete;
};

enum class Outages : uint8_t { kNone, kWhereAllowed };

// The layout must be free of clashes.
Sequenced Sequence(const migration::MigrationState& start, const Layout& layout, Outages outages,
                   WorkBudget& budget);

}  // namespace lightpath::planning::protection

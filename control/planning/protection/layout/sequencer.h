#pragma once

#include <cstdint>

#include "control/planning/common/work_budget.h"
#include "control/planning/protection/layout/layout.h"

namespace lightpath::planning::protection {

struct Sequenced {
  migration::MigrationState best;  // After as many of the moves as are of use.
  bool complete;
};

enum class Outages : uint8_t { kNone, kWhereAllowed };

// Finds an order of moves from `start` to the layout, which must be free of clashes.
//
// Whoever has a free target moves. When all that are left wait for each other, one of them parks on
// spectrum that no target needs; failing that, all who block some one target park wherever they
// can. If there is no room even for that, the fewest that wait only for each other go dark
// together, or else it stops short.
Sequenced Sequence(const migration::MigrationState& start, const Layout& layout, Outages outages,
                   WorkBudget& budget);

}  // namespace lightpath::planning::protection

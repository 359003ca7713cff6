#pragma once

#include <cstdint>
#include <functional>

#include "control/planning/protection/negotiation/improvements.h"
#include "control/planning/protection/reoptimiser/best_known.h"

namespace lightpath::planning::protection {

// One search from the origin, which posts each layout that it can put in order.
//
// It relieves the needy and then pursues the goal, with more zeal after each failure, up to `zeal`.
// If no order of moves reaches the layout that it ends with, it takes the moves that were of use,
// and goes on from there in shorter stages; only when those fail too does it let lightpaths go
// dark.
//
// `on_repaired` is called once the needy have been seen to, and the podium has heard of it.
void RunSearch(const migration::MigrationState& origin, BestKnown& best_known, uint64_t seed,
               Intensity intensity, WorkBudget& budget,
               const std::function<void()>& on_repaired = nullptr);

}  // namespace lightpath::planning::protection

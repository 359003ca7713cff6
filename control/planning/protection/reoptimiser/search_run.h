#pragma once

#include <cstdint>
#include <functional>

#include "control/planning/protection/negotiation/improvements.h"
#include "control/planning/protection/reoptimiser/best_known.h"

namespace lightpath::planning::protection {

// One run of the search from the origin. It offers every layout for which it finds an order of
// moves.
//
// It first repairs deficits, and then improves the score. Each failure raises its intensity, up to
// `intensity`. If no order of moves reaches the final layout, it keeps the moves that gained
// something, and goes on from there in shorter stages. Only if those fail too does it allow
// outages.
//
// `on_repaired` is called once, after the first repairs have been offered.
void RunSearch(const migration::MigrationState& origin, BestKnown& best_known, uint64_t seed,
               Intensity intensity, WorkBudget& budget,
               const std::function<void()>& on_repaired = nullptr);

}  // namespace lightpath::planning::protection

#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "control/planning/common/work_budget.h"
#include "control/planning/protection/layout/layout.h"

namespace lightpath::planning::protection {

// Passes on ever higher bounds on the channel-links of any plan that has these lightpaths in full
// form beside the pinned ones, until one is `reached`.
//
// A fibre's shared spare capacity is at least what any one risk calls for there, and so at least
// any weighted mean of that over the risks. Under such weights each lightpath has a cheapest pair
// of routes of its own, and their sum is a bound (a Lagrangian relaxation). The weights then shift
// toward the risks that call for the most.
void BoundChannelLinks(const migration::LightpathIndex& lightpath_index,
                       std::span<const LightpathId> served, int64_t reached, WorkBudget& budget,
                       const std::function<void(int64_t)>& on_bound);

}  // namespace lightpath::planning::protection

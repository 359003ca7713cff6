#pragma once

#include <cstdint>
#include <functional>
#include <span>

#include "control/planning/common/work_budget.h"
#include "control/planning/protection/layout/layout.h"

namespace lightpath::planning::protection {

// Reports rising lower bounds on the channel-links of any plan that fully serves `served` beside
// the pinned lightpaths. It stops at `reached`, which a known plan achieves.
//
// The method is Lagrangian relaxation. A fibre's shared spare capacity is at least what any one
// failure needs there, and so at least any weighted mean of those needs. For fixed weights the
// problem splits: each lightpath has a cheapest pair of routes, and their costs add up to a bound.
// Each round then shifts weight to the failures that need the most.
//
// A round costs a shortest-path search for each listed working path of each distinct demand. The
// bound ignores wavelength continuity.
void BoundChannelLinks(const migration::LightpathIndex& lightpath_index,
                       std::span<const LightpathId> served, int64_t reached, WorkBudget& budget,
                       const std::function<void(int64_t)>& on_bound);

}  // namespace lightpath::planning::protection

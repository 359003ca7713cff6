// Bounds from the flow problems that every protected plan contains.
#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "control/planning/common/work_budget.h"
#include "control/planning/protection/layout/layout.h"

namespace lightpath::planning::protection {

// Passes on ever higher bounds on the channels of any plan that has these lightpaths in full form
// beside the pinned ones. `known` is such a plan.
//
// The routes that are lit together share no channel, so each such set has a flow bound. It tries
// the whole network, with both routes of those that do not share; and then the network without each
// risk in turn, the busiest first, with one route for each protected lightpath.
void BoundChannels(const migration::MigrationState& known, std::span<const LightpathId> served,
                   WorkBudget& budget, const std::function<void(int)>& on_bound);

// So many of the lightpaths that hold nothing cannot be given a working route.
size_t BoundUnserved(const migration::LightpathIndex& lightpath_index, WorkBudget& budget);

}  // namespace lightpath::planning::protection

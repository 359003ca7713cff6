// Lower bounds on channels and on unserved lightpaths, from multicommodity flow.
//
// Routes that are lit at the same time share no channel, so the flow bound
// (rwa/bounds/flow_bound.h) holds for each such set. The bounds ignore wavelength continuity and
// node equipment, and assume each lightpath's narrowest mode. They cost up to one flow problem for
// each link and risk group.
#pragma once

#include <cstddef>
#include <functional>
#include <span>

#include "control/planning/common/work_budget.h"
#include "control/planning/protection/layout/layout.h"

namespace lightpath::planning::protection {

// Reports rising lower bounds on the channels of any plan that fully serves `served` beside the
// pinned lightpaths. `known` is such a plan.
//
// It first takes the intact network, with both routes of the classes that share nothing. It then
// takes the network without each risk in turn, busiest first, with one route for each protected
// lightpath.
void BoundChannels(const migration::MigrationState& known, std::span<const LightpathId> served,
                   WorkBudget& budget, const std::function<void(int)>& on_bound);

// At least this many of the lightpaths without routes cannot be given a working route.
size_t BoundUnserved(const migration::LightpathIndex& lightpath_index, WorkBudget& budget);

}  // namespace lightpath::planning::protection

#pragma once

#include <absl/status/status.h>

#include "control/planning/rwa/methods/planner.h"

namespace lightpath::planning::rwa {

// The default method. It takes a quick plan and a rough bound, and then searches on every thread.
// Whenever the first thread's search stalls, that thread turns to the bound for as long as it has
// searched: first the flow bound, and then an exact model on GLPK if one is small enough.
absl::Status RunAutomatic(Planner& planner, WorkBudget& budget);

// The flow bound, for as long as a method that is not about bounds can spare.
void BoundQuickly(const Instance& instance, BestKnown& best_known, WorkBudget& budget);

}  // namespace lightpath::planning::rwa

#pragma once

#include <absl/status/status.h>

#include "control/planning/rwa/methods/planner.h"

namespace lightpath::planning::rwa {

// The default method. It starts with first fit and a rough bound, and then searches on every
// thread.
//
// Whenever the first thread's search stalls, that thread works on the bound for as long as it has
// searched. It improves the flow bound first, and then tries an exact model if one is small enough.
absl::Status RunAutomatic(Planner& planner, WorkBudget& budget);

// The flow bound with a small budget, for the methods that prove nothing themselves.
void BoundQuickly(const Instance& instance, BestKnown& best_known, WorkBudget& budget);

}  // namespace lightpath::planning::rwa

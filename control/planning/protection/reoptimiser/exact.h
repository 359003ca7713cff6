// Solves the ProtectionModel with GLPK. The time can grow exponentially, so it is for small
// problems.
#pragma once

#include <absl/status/status.h>

#include "control/planning/protection/reoptimiser/best_known.h"
#include "control/planning/protection/reoptimiser/candidate_paths.h"

namespace lightpath::planning::protection {

struct ExactNotes {
  ilp::Size size;
  bool solved = false;    // The model holds no plan with a better shortfall or score.
  bool attained = false;  // The incumbent is as good as the model's optimum, and has no outage.
};

// Looks for a layout that beats the incumbent. It minimises the parts of the Objective one after
// another, and holds each at its optimum while it works on the next. Each layout found is sequenced
// and offered. If the candidates are complete, its bounds hold for all routes, and are recorded
// too.
absl::Status SolveExactly(const CandidatePaths& candidates, BestKnown& best_known,
                          int memory_limit_mb, WorkBudget& budget, ExactNotes& notes);

}  // namespace lightpath::planning::protection

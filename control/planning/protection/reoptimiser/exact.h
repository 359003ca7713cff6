#pragma once

#include <absl/status/status.h>

#include "control/planning/protection/reoptimiser/best_known.h"
#include "control/planning/protection/reoptimiser/candidate_paths.h"

namespace lightpath::planning::protection {

struct ExactNotes {
  ilp::Size size;
  bool solved = false;    // The model holds no plan with a better shortfall or score.
  bool attained = false;  // And the podium has that plan, with no outage.
};

// Has GLPK look for a layout that beats the podium's best, for one part of its merit after another.
// Each that it finds is put in order and posted. If the catalogue is complete, what it proves holds
// for all routes, and is posted too.
absl::Status SolveExactly(const CandidatePaths& candidates, BestKnown& best_known,
                          int memory_limit_mb, WorkBudget& budget, ExactNotes& notes);

}  // namespace lightpath::planning::protection

#pragma once

#include <vector>

#include <absl/status/statusor.h>

#include "control/design/problem/design.h"

namespace lightpath::design {

struct Findings {
  std::vector<double> loads;    // Of each lightpath.
  std::vector<double> missing;  // Of each flow.
  double carried = 0;
  double uncarried = 0;
  double congestion = 0;
};

// FAILED_PRECONDITION if it breaks a rule. Where congestion is the goal, the capacity is none.
absl::StatusOr<Findings> Verify(const Problem& problem, const Design& design);

}  // namespace lightpath::design

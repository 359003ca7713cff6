// Judges the logical layer of a design from first principles. It shares no code with the methods.
#pragma once

#include <vector>

#include <absl/status/statusor.h>

#include "control/design/problem/design.h"

namespace lightpath::design {

struct Findings {
  std::vector<double> loads;    // Of each lightpath.
  std::vector<double> missing;  // The traffic of each flow that is not carried.
  double carried = 0;
  double uncarried = 0;
  double congestion = 0;
};

// FAILED_PRECONDITION if the design breaks a rule. Where congestion is the goal, a load may exceed
// the capacity.
absl::StatusOr<Findings> Verify(const Problem& problem, const Design& design);

}  // namespace lightpath::design

// Chooses the planner for `rwa`.
#pragma once

#include <absl/status/statusor.h>

#include "lightpath/v1/plan.pb.h"
#include "plugin/programs/plan/common/inputs.h"
#include "plugin/programs/plan/rwa/run.h"

namespace lightpath::programs {

// Reads the input, and plans unprotected lightpaths with the fixed-grid planner if that supports
// it. Otherwise the planner of `protect` does the work, and the plan's method says so.
absl::StatusOr<v1::Plan> PlanUnprotected(const InputFlags& inputs, const RunFlags& flags);

}  // namespace lightpath::programs

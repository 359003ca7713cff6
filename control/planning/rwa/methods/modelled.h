// The methods that solve a model on GLPK, each from a heuristic plan that lies within it.
#pragma once

#include <cstdint>

#include <absl/status/status.h>

#include "control/planning/rwa/methods/planner.h"
#include "control/planning/rwa/models/ring_patterns.h"

namespace lightpath::planning::rwa {

enum class FlowMethod : uint8_t { kLink, kLinkDThresh, kLinkKPath, kPath, kPathSymmetric };

// RESOURCE_EXHAUSTED, with its size, for a model that would not fit in memory.
absl::Status RunFlowModel(Planner& planner, FlowMethod method, WorkBudget& budget);
absl::Status RunRingModel(Planner& planner, RingMethod method, WorkBudget& budget);

// Tries to close the gap with an exact model, if one is small enough for GLPK to have a chance.
absl::Status TryExactModel(Planner& planner, WorkBudget& budget);

}  // namespace lightpath::planning::rwa

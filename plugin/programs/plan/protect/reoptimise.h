#pragma once

#include <memory>
#include <optional>

#include <absl/status/statusor.h>

#include "control/planning/protection/reoptimiser/reoptimiser.h"
#include "plugin/programs/plan/common/limits.h"

namespace lightpath::programs {

// Runs the planner for protected lightpaths within the limits. Each move of its plan has been
// checked by the daemon's rules.
absl::StatusOr<std::shared_ptr<const planning::protection::Reoptimiser>> Reoptimise(
    migration::Snapshot snapshot, const LimitFlags& limits, Time start,
    std::optional<size_t> model_paths = std::nullopt);

}  // namespace lightpath::programs

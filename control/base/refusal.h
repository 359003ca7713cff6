#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include <absl/status/status.h>

#include "lightpath/request.h"

namespace lightpath {

inline constexpr Reason kLastReason = Reason::kOutOfReach;

// A status with the reason's code, which carries the refusal for RefusalOf.
absl::Status Refuse(Reason reason, const std::string& message, const Elements& bottleneck = {});
// For example: link "a", risk groups "b", "c".
std::string Describe(const Elements& elements);

}  // namespace lightpath

// Refusals: errors that carry a machine-readable reason, and the elements that are to blame.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include <absl/status/status.h>

#include "lightpath/request.h"

namespace lightpath {

inline constexpr Reason kLastReason = Reason::kNoLock;

// A status whose code follows from the reason. RefusalOf reads the reason and the bottleneck back.
absl::Status Refuse(Reason reason, const std::string& message, const Elements& bottleneck = {});
// For example: link "a", risk groups "b", "c".
std::string Describe(const Elements& elements);

}  // namespace lightpath

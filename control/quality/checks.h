// Refuses values that no equipment has, so that the formulas stay finite. Each error is
// INVALID_ARGUMENT, and names the field as the network file does.
#pragma once

#include <absl/status/status.h>

#include "control/quality/line_system.h"
#include "control/quality/transceiver.h"

namespace lightpath::quality {

inline constexpr int kMaxCarriers = 1024;  // In one comb.

absl::Status Check(const LineSystem& system);
absl::Status Check(const Roadm& roadm);
absl::Status Check(const AmplifierType& type);
absl::Status Check(const Comb& comb);
absl::Status Check(const Transceiver& transceiver);
// The system must have passed its own check.
absl::Status Check(const LinkOptics& optics, const LineSystem& system);

}  // namespace lightpath::quality

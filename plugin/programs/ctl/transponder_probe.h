// The part of `lightpathctl device probe` that reads transponders.
#pragma once

#include <chrono>
#include <cstddef>
#include <vector>

#include <absl/status/statusor.h>

#include "hal/device/driver.h"
#include "lightpath/v1/probe.pb.h"
#include "plugin/programs/ctl/session.h"

namespace lightpath::programs {

inline constexpr Duration kUsualTimeout = std::chrono::seconds(30);
inline constexpr size_t kProbesAtOnce = 32;

// Adds each transponder to the report, and prints it unless the session wants JSON. Returns how
// many cannot be read, or disagree with the file. Bad settings are an error if only one device is
// probed.
absl::StatusOr<size_t> ProbeTransponders(const Session& session, Driver& driver,
                                         const std::vector<TransponderSpec>& transponders,
                                         v1::ProbeReport& report);

}  // namespace lightpath::programs

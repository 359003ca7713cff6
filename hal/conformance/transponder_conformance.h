// The contract of Transponder that the engine relies on, as checks that any driver can be put
// through.
#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <vector>

#include <absl/status/statusor.h>

#include "hal/conformance/finding.h"
#include "hal/device/driver.h"

namespace lightpath {

struct TransponderConformanceOptions {
  // Sends the port light that matches its tuning, as a loopback does, or takes that light away.
  // Without it, the receiver is not checked.
  std::function<void(const Tuning& tuning, bool lit)> illuminate;
  Duration receiver_patience = std::chrono::minutes(3);
  std::function<void(const Finding&)> on_finding;
};

// The checks turn one port's laser on and retune it, near 193.1 THz, and leave it off. They write
// to no other port, so the others may carry traffic. They set no launch power above the one that
// the network gives the port, and none at all if it gives none. FAILED_PRECONDITION if the laser is
// on at the start.
absl::StatusOr<std::vector<Finding>> CheckTransponderConformance(
    Driver& driver, const std::shared_ptr<const Network>& network, TransceiverRef port,
    const TransponderConformanceOptions& options = {});

}  // namespace lightpath

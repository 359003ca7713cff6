// The contract of Device that the engine relies on, as checks that any driver can be put through.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "hal/conformance/finding.h"
#include "hal/device/driver.h"

namespace lightpath {

struct ConformanceOptions {
  // Causes or clears a loss of signal at a line port. Without it, alarms are not checked.
  std::function<void(const std::string& port, bool dark)> set_loss_of_signal;
  Duration alarm_patience = std::chrono::minutes(2);
  std::function<void(const Finding&)> on_finding;
};

// The node needs two links. The checks make and remove cross-connects, so they run only on a device
// that has none, and leave it with none; for any other, the error is FAILED_PRECONDITION.
absl::StatusOr<std::vector<Finding>> CheckConformance(Driver& driver,
                                                      const std::shared_ptr<const Network>& network,
                                                      NodeId node,
                                                      const ConformanceOptions& options = {});

}  // namespace lightpath

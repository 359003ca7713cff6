#pragma once

#include <memory>

#include <absl/status/statusor.h>

#include "hal/netconf/dialect.h"

namespace lightpath {

// For a Polatis optical circuit switch. A port is named by its two fibres, INGRESS/EGRESS.
absl::StatusOr<std::unique_ptr<netconf::Dialect>> NewPolatis(const DeviceAccess& access);

}  // namespace lightpath

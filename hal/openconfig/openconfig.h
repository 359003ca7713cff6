#pragma once

#include <memory>

#include <absl/status/statusor.h>

#include "hal/netconf_transponder/transponder_dialect.h"

namespace lightpath {

// For a transponder, or a router with coherent pluggables, that has openconfig-terminal-device. Its
// ports are named after their optical-channel components.
absl::StatusOr<std::unique_ptr<netconf::TransponderDialect>> NewOpenConfig(
    const TransponderSpec& spec);

}  // namespace lightpath

#pragma once

#include <memory>

#include <absl/status/statusor.h>

#include "hal/netconf/dialect.h"

namespace lightpath {

// For a ROADM with the OpenROADM device model 2.2.1 or 7.1. Its ports are named DEG1, DEG2, ... and
// SRG1-PP1, SRG1-PP2, ....
absl::StatusOr<std::unique_ptr<netconf::Dialect>> NewOpenRoadm(const DeviceAccess& access);

}  // namespace lightpath

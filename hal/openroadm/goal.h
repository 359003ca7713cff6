#pragma once

#include <span>
#include <string>

#include <absl/status/statusor.h>

#include "control/network/device_access.h"
#include "hal/openroadm/config.h"

namespace lightpath::openroadm {

// The configuration with the batch made, and without the interfaces of ours that nothing then uses.
// The OTS and OMS of a dark degree stay, since its alarm may be on them.
absl::StatusOr<Config> GoalOf(Config config, const Batch& batch, const Equipment& equipment,
                              const Power& power, std::span<const std::string> dark_ports);

}  // namespace lightpath::openroadm

#pragma once

#include <span>
#include <string>

#include <absl/status/statusor.h>

#include "control/network/device_access.h"
#include "hal/openroadm/config.h"

namespace lightpath::openroadm {

// The configuration after the batch, without those of our interfaces that nothing then uses. The
// OTS and OMS of a degree with loss of signal stay, since the alarm may be raised on them.
absl::StatusOr<Config> GoalOf(Config config, const Batch& batch, const Equipment& equipment,
                              const Power& power, std::span<const std::string> dark_ports);

}  // namespace lightpath::openroadm

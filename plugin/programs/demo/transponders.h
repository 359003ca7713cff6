#pragma once

#include <absl/status/statusor.h>

#include "control/network/network.h"

namespace lightpath::programs {

// The same network with no device address, so that a demonstration can never touch real equipment,
// and with a transponder at each node that has none.
absl::StatusOr<NetworkSpec> ForEmulation(NetworkSpec spec);

}  // namespace lightpath::programs

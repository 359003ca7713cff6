#pragma once

#include <memory>

#include "control/network/time.h"
#include "hal/device/device.h"

namespace lightpath {

// Every driver for real devices in one, which picks by the scheme of a node's address. `timeout` is
// for the nodes that name none.
std::unique_ptr<Driver> NewDriverByScheme(Duration timeout);

}  // namespace lightpath

#pragma once

#include <memory>

#include "control/network/address.h"
#include "hal/device/driver.h"
#include "lightpath/time.h"

namespace lightpath {

// Every driver for real devices in one, which picks by the scheme of a node's address. `timeout` is
// for the nodes that name none.
std::unique_ptr<Driver> NewDriverByScheme(Duration timeout, const TlsFiles& agent_tls = {},
                                          uint64_t term = 0);

}  // namespace lightpath

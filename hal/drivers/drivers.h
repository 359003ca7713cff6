#pragma once

#include <functional>
#include <memory>

#include "control/network/address.h"
#include "hal/device/driver.h"
#include "lightpath/time.h"

namespace lightpath {

// Of an elected daemon. Agents check its term; other devices are written to while it is certain.
struct Leadership {
  uint64_t term = 0;
  std::function<bool()> certain;
};

// Every driver for real devices in one, which picks by the scheme of a node's address. `timeout` is
// for the nodes that name none.
std::unique_ptr<Driver> NewDriverByScheme(Duration timeout, const TlsFiles& agent_tls = {},
                                          const Leadership& leadership = {});

}  // namespace lightpath

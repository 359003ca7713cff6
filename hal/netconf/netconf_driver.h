#pragma once

#include <memory>

#include "control/network/time.h"
#include "hal/device/device.h"
#include "hal/netconf/dialect.h"

namespace lightpath::netconf {

// For addresses SCHEME://HOST[:PORT]. Each device has a thread, so a slow one holds up no other.
// `timeout` is for the nodes that name none.
std::unique_ptr<Driver> NewDriver(DialectMaker make_dialect, Duration timeout);

}  // namespace lightpath::netconf

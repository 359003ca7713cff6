#pragma once

#include <functional>
#include <memory>

#include "hal/device/driver.h"
#include "hal/netconf/dialect.h"
#include "lightpath/time.h"

namespace lightpath::netconf {

// For addresses SCHEME://HOST[:PORT]. Each device has a thread, so a slow one holds up no other.
// `timeout` is for the nodes that name none. `may_write` is asked before each edit, under the
// locks.
std::unique_ptr<Driver> NewDriver(DialectMaker make_dialect, Duration timeout,
                                  std::function<bool()> may_write = nullptr);

}  // namespace lightpath::netconf

#pragma once

#include <functional>
#include <memory>

#include "hal/device/driver.h"
#include "hal/netconf/dialect.h"
#include "lightpath/time.h"

namespace lightpath::netconf {

// A driver for one dialect, at addresses SCHEME://HOST[:PORT]. Each device has a thread, so a slow
// one holds up no other. `timeout` is for nodes that set none. `may_write` is called before each
// edit, with the datastores locked.
std::unique_ptr<Driver> NewDriver(DialectMaker make_dialect, Duration timeout,
                                  std::function<bool()> may_write = nullptr);

}  // namespace lightpath::netconf

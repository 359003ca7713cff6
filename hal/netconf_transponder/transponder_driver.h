// The driver for transponders that speak NETCONF, at addresses SCHEME://HOST[:PORT].
#pragma once

#include <functional>
#include <memory>

#include "hal/device/driver.h"
#include "hal/netconf_transponder/transponder_dialect.h"
#include "lightpath/time.h"

namespace lightpath::netconf {

// Each transponder has a thread, so a slow one holds up no other.
// `timeout` is for transponders that set none. `may_write` is called before each edit, with the
// datastores locked. The driver takes the modes' bit rates from SetNetwork.
std::unique_ptr<Driver> NewTransponderDriver(TransponderDialectMaker make_dialect, Duration timeout,
                                             std::function<bool()> may_write = nullptr);

// Connects, asks the device what it is, and disconnects. UNIMPLEMENTED if it is not a transponder
// of that dialect.
absl::StatusOr<TransponderInventory> ReadTransponderInventory(TransponderDialectMaker make_dialect,
                                                              const TransponderSpec& spec,
                                                              Duration timeout);

}  // namespace lightpath::netconf

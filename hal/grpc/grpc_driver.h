#pragma once

#include <memory>

#include "control/network/address.h"
#include "hal/device/driver.h"
#include "lightpath/time.h"

namespace lightpath {

// Drives nodes through AgentService and transponders through TransponderService, at
// grpc://host:port or, with `tls`, at grpcs://host:port. Devices at one address share a connection,
// and all calls share one thread. `timeout` is for devices that do not set their own. `term` is
// that of an elected daemon, and goes with each call.
std::unique_ptr<Driver> NewGrpcDriver(Duration timeout, const TlsFiles& tls = {},
                                      uint64_t term = 0);

}  // namespace lightpath

#pragma once

#include <memory>

#include "control/network/time.h"
#include "hal/device/device.h"

namespace lightpath {

// Drives devices at grpc://host:port through AgentService. Nodes at one address share a connection,
// and all calls share one thread. `timeout` is for devices that do not set their own.
std::unique_ptr<Driver> NewGrpcDriver(Duration timeout);

}  // namespace lightpath

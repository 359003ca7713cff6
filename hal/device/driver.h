// The hardware abstraction layer. A Driver makes a Device (include/lightpath/device.h) for each
// node and a Transponder (include/lightpath/transponder.h) for each transponder, and the control
// plane reaches the equipment through nothing else.
//
// hal/drivers/drivers.h says how to add a driver.
#pragma once

#include <memory>

#include <absl/status/statusor.h>

#include "control/network/network.h"
#include "lightpath/device.h"
#include "lightpath/transponder.h"

namespace lightpath {

// Makes the devices of one kind. It must outlive them, and runs no callback once it is destroyed.
class Driver {
 public:
  virtual ~Driver() = default;

  // Checks the node's settings, and makes its device. It does not connect: Device::Watch does.
  // INVALID_ARGUMENT if the address or a setting is not for this driver.
  virtual absl::StatusOr<std::unique_ptr<Device>> Open(const Node& node) = 0;
  // The same for a transponder. A driver that has none need not override it.
  virtual absl::StatusOr<std::unique_ptr<Transponder>> OpenTransponder(const TransponderSpec&) {
    return absl::InvalidArgumentError("the driver for its address has no transponders");
  }
  // Called with the network at the start and after each revision, before any new device is watched.
  // A driver needs it only if it must know a node's ports from the network file.
  virtual void SetNetwork(const std::shared_ptr<const Network>& /*network*/) {}
};

}  // namespace lightpath

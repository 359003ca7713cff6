#pragma once

#include <memory>

#include <absl/status/statusor.h>

#include "control/network/network.h"
#include "lightpath/device.h"

namespace lightpath {

// Makes the devices of one kind. It outlives them, and no callback runs once it is destroyed.
class Driver {
 public:
  virtual ~Driver() = default;

  // Does not connect. INVALID_ARGUMENT if the node's address is not one for this driver.
  virtual absl::StatusOr<std::unique_ptr<Device>> Open(const Node& node) = 0;
  // Tells of the network and of each revision, before any of its new devices is watched.
  virtual void SetNetwork(const std::shared_ptr<const Network>& /*network*/) {}
};

}  // namespace lightpath

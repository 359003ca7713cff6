// The hardware abstraction layer: all that the control plane asks of a ROADM or OXC.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "control/network/cross_connect.h"
#include "control/network/inventory.h"
#include "control/network/network.h"

namespace lightpath {

// No method blocks. Callbacks may come on any thread, even before the method returns, and must not
// call the device. Each Read and Apply completes exactly once, even if the Device is destroyed
// meanwhile, and waits for no one answer longer than the device's time-out. Neither making nor
// destroying one disturbs light.
class Device {
 public:
  struct Observer {
    // All the line ports that see no light: once connected, and again at each change.
    std::function<void(std::vector<std::string> dark_ports)> on_alarms;
    // The connection failed or broke, and the device may have lost its state. The driver keeps
    // trying, and on_alarms tells of its success.
    std::function<void(absl::Status why)> on_lost;
    // What the device is: before the first on_alarms of a connection, and again at each change. A
    // driver need not call it.
    std::function<void(Inventory)> on_inventory = [](const Inventory&) {};
  };
  using ReadDone = std::function<void(absl::StatusOr<std::vector<CrossConnect>>)>;
  using ApplyDone = std::function<void(absl::Status)>;

  virtual ~Device() = default;

  // Called once, before the others.
  virtual void Watch(Observer observer) = 0;
  virtual void Read(ReadDone done) = 0;
  // Removing an absent id, or adding what is already there, succeeds. DEADLINE_EXCEEDED,
  // UNAVAILABLE and CANCELLED leave the outcome open; any other error means that nothing changed.
  // At most one is in flight at a time.
  virtual void Apply(Batch batch, ApplyDone done) = 0;
};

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

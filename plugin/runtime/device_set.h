#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <absl/status/statusor.h>

#include "control/engine/engine.h"
#include "hal/device/driver.h"
#include "plugin/runtime/discovery.h"
#include "plugin/runtime/inbox.h"

namespace lightpath::runtime {

// Each node's Device. It carries the engine's calls out, and their results back through the inbox.
// It also keeps the engine's network in line with the file and with what the devices say of
// themselves. All but Open is for the engine's thread.
class DeviceSet {
 public:
  using Opened = std::vector<std::pair<NodeId, std::unique_ptr<Device>>>;

  // The engine and the driver must outlive it.
  DeviceSet(engine::Engine& engine, Driver& driver, std::shared_ptr<Inbox> inbox);

  // The devices that `network` has and `previous`, which may be null, has not.
  static absl::StatusOr<Opened> Open(Driver& driver, const Network& network,
                                     const Network* previous);
  // Call once the engine has that network. It also closes the devices of retired nodes.
  void Install(Opened opened);
  // Takes a new network file, or else changes nothing.
  absl::Status Revise(NetworkSpec file);

  void Send(reconciler::DeviceCall call);

  // Gives the engine the inventories that have come, all in one revision if it can. Call it when
  // next_wake() has come.
  void Work();
  Time next_wake() const { return wake_; }

 private:
  struct Entry {
    std::unique_ptr<Device> device;
    uint64_t generation = 0;  // Tells a replaced device's news from its successor's.
    std::shared_ptr<const Inventory> inventory;
    // Why the engine's network does not heed that; empty if it has yet to be tried.
    std::optional<std::string> unheeded;
    std::optional<std::vector<std::string>> alarms;  // While it is connected.
    bool held = false;  // Alarms make the engine read the device, so they wait for its inventory.
    std::vector<std::string> told;  // Of disagreements.
  };

  absl::Status Adopt(Discovery::Revision revision);
  absl::Status Heed(Discovery::Inventories news);
  // Tells of disagreements, and lets the engine at the device unless it would misread it.
  void Judge(NodeId node);

  // A callback for the node's present device, which runs `deliver` on the engine's thread.
  template <class News>
  std::function<void(News)> Relay(NodeId node, void (DeviceSet::*deliver)(NodeId, bool, News));
  void DeliverInventory(NodeId node, bool current, Inventory inventory);
  void DeliverAlarms(NodeId node, bool current, std::vector<std::string> dark_ports);
  void DeliverLoss(NodeId node, bool current, absl::Status why);
  void DeliverReading(NodeId node, bool current, absl::StatusOr<std::vector<CrossConnect>> table);
  void DeliverOutcome(NodeId node, bool current, absl::Status result);

  engine::Engine& engine_;
  Driver& driver_;
  const std::shared_ptr<Inbox> inbox_;
  IdVector<NodeId, Entry> entries_;
  Discovery discovery_;
  Time wake_ = kNever;
};

}  // namespace lightpath::runtime

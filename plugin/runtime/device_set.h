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
#include "hal/device/device.h"
#include "plugin/runtime/discovery.h"
#include "plugin/runtime/inbox.h"

namespace lightpath {

// Each node's Device. It carries the engine's calls out, and their results back through the inbox.
// It also keeps the engine's network in line with the file and with what the devices say of
// themselves. All but Open is for the engine's thread.
class DeviceSet {
 public:
  using Opened = std::vector<std::pair<NodeId, std::unique_ptr<Device>>>;

  // The engine and the driver must outlive it.
  DeviceSet(Engine& engine, Driver& driver, std::shared_ptr<Inbox> inbox);

  // The devices that `network` has and `previous`, which may be null, has not.
  static absl::StatusOr<Opened> Open(Driver& driver, const Network& network,
                                     const Network* previous);
  // Call once the engine has that network. It also closes the devices of retired nodes.
  void Install(Opened opened);
  // Takes a new network file, or else changes nothing.
  absl::Status Revise(NetworkSpec file);

  void Send(DeviceCall call);

  // Gives the engine the inventories that have come, all in one revision if it can. Call it when
  // next_wake() has come.
  void Work();
  Time next_wake() const { return wake_; }

 private:
  struct Entry {
    std::unique_ptr<Device> device;
    uint64_t generation = 0;  // Tells a replaced device's news from its successor's.
    // One that the engine's network does not heed yet.
    std::unique_ptr<Inventory> unheeded;
    // The first alarms make the engine read the device, so they wait for that.
    bool holding = false;
    std::optional<std::vector<std::string>> held_alarms;
    std::vector<std::string> disagreements;  // That have been told.
  };

  absl::Status Adopt(Discovery::Revision revision);
  absl::Status Heed(const std::vector<NodeId>& nodes);
  void Settle(NodeId node, const absl::Status& heeded);
  void Disagree(NodeId node, std::vector<std::string> disagreements);

  // A callback for the node's present device, which runs `deliver` on the engine's thread.
  template <class News>
  std::function<void(News)> Relay(NodeId node, void (DeviceSet::*deliver)(NodeId, bool, News));
  void DeliverInventory(NodeId node, bool current, Inventory inventory);
  void DeliverAlarms(NodeId node, bool current, std::vector<std::string> dark_ports);
  void DeliverLoss(NodeId node, bool current, absl::Status why);
  void DeliverReading(NodeId node, bool current, absl::StatusOr<std::vector<CrossConnect>> table);
  void DeliverOutcome(NodeId node, bool current, absl::Status result);

  Engine& engine_;
  Driver& driver_;
  const std::shared_ptr<Inbox> inbox_;
  IdVector<NodeId, Entry> entries_;
  Discovery discovery_;
  Time wake_ = kNever;
};

}  // namespace lightpath

#pragma once

#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include <absl/status/statusor.h>

#include "control/engine/engine.h"
#include "hal/device/device.h"
#include "plugin/runtime/inbox.h"

namespace lightpath {

// Each node's Device. It carries the engine's calls out, and their results back through the inbox.
// All but Open is for the engine's thread.
class DeviceSet {
 public:
  using Opened = std::vector<std::pair<NodeId, std::unique_ptr<Device>>>;

  DeviceSet(Engine& engine, std::shared_ptr<Inbox> inbox);

  // The devices that `network` has and `previous`, which may be null, has not.
  static absl::StatusOr<Opened> Open(Driver& driver, const Network& network,
                                     const Network* previous);
  // Call once the engine has that network. It also closes the devices of retired nodes.
  void Install(Opened opened);

  void Send(DeviceCall call);

 private:
  struct Entry {
    std::unique_ptr<Device> device;
    uint64_t generation = 0;  // Tells a replaced device's news from its successor's.
  };

  // A callback for the node's present device, which runs `deliver` on the engine's thread.
  template <class News>
  std::function<void(News)> Relay(NodeId node, void (DeviceSet::*deliver)(NodeId, bool, News));
  void DeliverAlarms(NodeId node, bool current, std::vector<std::string> dark_ports);
  void DeliverLoss(NodeId node, bool current, absl::Status why);
  void DeliverReading(NodeId node, bool current, absl::StatusOr<std::vector<CrossConnect>> table);
  void DeliverOutcome(NodeId node, bool current, absl::Status result);

  Engine& engine_;
  const std::shared_ptr<Inbox> inbox_;
  IdVector<NodeId, Entry> entries_;
};

}  // namespace lightpath

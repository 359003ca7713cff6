#pragma once

#include <algorithm>
#include <chrono>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include <absl/status/statusor.h>

#include "control/engine/engine.h"
#include "hal/device/driver.h"
#include "plugin/runtime/device_hints.h"
#include "plugin/runtime/device_slots.h"
#include "plugin/runtime/discovery.h"
#include "plugin/runtime/inbox.h"
#include "plugin/runtime/transponder_set.h"

namespace lightpath::runtime {

// The Device of each node, and the transponders. It sends the engine's calls to them, and posts
// their results back through the inbox. All but Open is for the engine's thread.
//
// It also keeps the engine's network equal to the network file plus the devices' inventories. The
// engine refuses an inventory that contradicts a lightpath, such as one that lacks a port in use.
// Each try revises the network, which takes time in proportion to all lightpaths, on the thread
// that handles faults. So a refused inventory is tried again only after something has changed, and
// with exponential back-off.
class DeviceSet {
 public:
  struct Opened {
    DeviceSlots<NodeId, Device>::Opened nodes;
    TransponderSet::Opened transponders;
  };

  // The engine and the driver must outlive it.
  DeviceSet(engine::Engine& engine, Driver& driver, const std::shared_ptr<Inbox>& inbox);

  // Opens the devices that are new or changed since `previous`, or all of them if that is null.
  static absl::StatusOr<Opened> Open(Driver& driver, const Network& network,
                                     const Network* previous);
  // Call once the engine has that network. It also closes the retired devices.
  void Install(Opened opened);
  // Takes a new network file, or else changes nothing.
  absl::Status Revise(NetworkSpec file);

  void Send(reconciler::DeviceCall call);
  void Send(reconciler::TransponderCall call) { transponders_.Send(std::move(call)); }
  // Call it once the engine has no more calls to send.
  void OnAllSent() { hints_.ExpediteAwaitedBatches(); }

  // Gives the engine the inventories that are due, and the devices their hints. Call it when
  // next_wake() has come.
  void Work(Time now);
  // Call it when a write of the engine has ended, since a refused inventory may now be accepted.
  void OnLightpathsChanged();
  Time next_wake() const { return std::min(wake_, hints_.next_wake()); }

 private:
  struct Entry {
    std::shared_ptr<const Inventory> inventory;
    bool untried = false;                // The inventory has yet to be given to the engine.
    std::optional<std::string> refusal;  // Why the engine refused it.
    std::optional<std::vector<std::string>> alarms;  // While it is connected.
    // Alarms make the engine read the device, so they are held back until its inventory is checked.
    bool held = false;
    std::vector<std::string> reported;  // The disagreements that have had their event.
  };

  absl::Status Adopt(Discovery::Revision revision);
  // Applies the inventories in one revision, or none of them.
  absl::Status ApplyTogether(Discovery::Inventories inventories);
  // Applies those of the nodes' inventories that the engine accepts. It halves a refused set, so
  // one bad inventory among k takes about 2 log2(k) tries, of which half revise the network.
  void ApplyOrBisect(std::span<const NodeId> nodes);
  // Reports new disagreements with the network. It takes the device out of service while the two
  // differ on whether it switches whole fibres.
  void CheckAgreement(NodeId node);

  // `current` is false if the device has been replaced or closed since it was called.
  void DeliverInventory(NodeId node, bool current, Inventory inventory);
  void DeliverAlarms(NodeId node, bool current, std::vector<std::string> dark_ports);
  void DeliverLoss(NodeId node, bool current, absl::Status why);
  void DeliverReading(NodeId node, bool current, absl::StatusOr<std::vector<CrossConnect>> table);
  void DeliverOutcome(NodeId node, bool current, absl::Status result);

  engine::Engine& engine_;
  Driver& driver_;
  DeviceSlots<NodeId, Device> slots_;
  TransponderSet transponders_;
  IdVector<NodeId, Entry> entries_;
  DeviceHints hints_{engine_};
  Discovery discovery_;
  Time wake_ = kNever;

  // The back-off, which all refused inventories share.
  static constexpr Duration kFirstRetryDelay = std::chrono::seconds(1);
  static constexpr Duration kLongestRetryDelay = std::chrono::seconds(30);
  Duration retry_delay_ = kFirstRetryDelay;
  Time earliest_retry_ = kNever;  // kNever while none is refused.
  bool changed_since_refusal_ = false;
};

}  // namespace lightpath::runtime

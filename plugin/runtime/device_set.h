#pragma once

#include <algorithm>
#include <chrono>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include <absl/status/statusor.h>

#include "control/base/work_list.h"
#include "control/engine/engine.h"
#include "hal/device/driver.h"
#include "plugin/runtime/device_hints.h"
#include "plugin/runtime/device_slots.h"
#include "plugin/runtime/inbox.h"
#include "plugin/runtime/network_reviser.h"
#include "plugin/runtime/transponder_set.h"

namespace lightpath::runtime {

// The Device of each node, and the transponders. It sends the engine's calls to them, and posts
// their results back through the inbox. All but Open is for the engine's thread.
//
// It also keeps the engine's network equal to the network file plus the devices' inventories. The
// engine refuses an inventory that contradicts a lightpath, such as one that lacks a port in use.
// Each try checks every lightpath, and creates wait meanwhile. So a refused inventory is tried
// again only after something has changed, and with exponential back-off.
class DeviceSet {
 public:
  struct Opened {
    DeviceSlots<NodeId, Device>::Opened nodes;
    TransponderSet::Opened transponders;
  };

  // The engine, the driver and `background` must outlive it. The last is as for NetworkReviser.
  DeviceSet(engine::Engine& engine, Driver& driver, const std::shared_ptr<Inbox>& inbox,
            Inbox& background);

  // Opens the devices that are new or changed since `previous`, or all of them if that is null.
  static absl::StatusOr<Opened> Open(Driver& driver, const Network& network,
                                     const Network* previous);
  // Call once the engine has that network. It also closes the retired devices.
  void Install(Opened opened);
  // Takes a new network file, or else changes nothing.
  void Revise(std::shared_ptr<NetworkSpec> file, engine::Done done, RevisionTerms terms = {});
  // Call it after each step of the engine.
  void OnEngineStep() { reviser_.Continue(); }

  void Send(reconciler::DeviceCall call);
  void Send(reconciler::TransponderCall call) { transponders_.Send(std::move(call)); }
  // Call it once the engine has no more calls to send.
  void OnAllSent() { hints_.ExpediteAwaitedBatches(); }

  // Gives the engine the files and inventories that are due, and the devices their hints. Call it
  // when next_wake() has come.
  void Work(Time now);
  // Call it when a write of the engine has ended, since a refused inventory may now be accepted.
  void OnLightpathsChanged();
  Time next_wake() const;

 private:
  struct Entry {
    std::shared_ptr<const Inventory> inventory;
    bool untried = false;                // The inventory has yet to be given to the engine.
    std::optional<std::string> refusal;  // Why the engine refused it.
    std::optional<std::vector<std::string>> alarms;  // While it is connected.
    // The first alarms make the engine read the device, so they wait until its inventory is
    // checked.
    bool held = false;
    std::vector<std::string> reported;  // The disagreements that have had their event.
  };

  // Inventories to apply in one revision, or not at all.
  struct Trial {
    std::vector<NodeId> nodes;
    bool limits_only = false;
  };
  // All the trials for the inventories that were due at one time. A refused set is halved, so one
  // bad inventory among k takes about 2 log2(k) trials, of which half revise the network.
  struct Round {
    std::vector<NodeId> nodes;
    std::vector<Trial> trials;  // The last goes first.
    bool is_retry = false;
  };

  void BeginRevision(NetworkReviser::Change change);
  void OnFileApplied();
  void BeginRound(Time now);
  void BeginTrial(Round& round);
  void OnTrialEnded(Round& round, const Trial& trial, const Discovery::Inventories& tried,
                    const absl::Status& result);
  void EndRound(const Round& round, Time now);
  void CheckSomeAgreements();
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
  NetworkReviser reviser_;
  std::optional<Opened> opened_;  // For the revision that is under way.
  std::deque<NetworkReviser::Change> files_;
  std::optional<Round> round_;
  WorkList<NodeId> unchecked_;              // They wait for CheckAgreement.
  std::vector<engine::Done> after_checks_;  // The answers to reloads that have succeeded.
  Time wake_ = kNever;                      // For the next round.

  // The back-off, which all refused inventories share.
  static constexpr Duration kFirstRetryDelay = std::chrono::seconds(1);
  static constexpr Duration kLongestRetryDelay = std::chrono::seconds(30);
  Duration retry_delay_ = kFirstRetryDelay;
  Time earliest_retry_ = kNever;  // kNever while none is refused.
  bool changed_since_refusal_ = false;
};

}  // namespace lightpath::runtime

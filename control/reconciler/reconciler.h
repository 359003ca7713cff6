#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <absl/container/flat_hash_set.h>

#include "control/base/work_list.h"
#include "control/reconciler/channel_counts.h"
#include "control/reconciler/cross_connect_spec.h"
#include "control/reconciler/device_call.h"
#include "control/spectrum/conditions.h"
#include "control/spectrum/ports.h"
#include "lightpath/device.h"

namespace lightpath::reconciler {

// Keeps the cross-connects that each node should have and those that it has confirmed, and makes
// the batches that close the gap. Set-up, rollback, switch-over, a rebooted device and a restarted
// daemon are all cases of this.
//
// One rule prevents misconnection: a cross-connect is added only once no cross-connect of another
// signal can be on either of its channels. Removals never wait, so nothing deadlocks.
//
// A cross-connect that no lightpath accounts for is a stray if its id is ours, and is removed.
// Otherwise it is foreign, and is left alone. One of ours that a device refuses to remove is stuck.
//
// A batch costs time for the lightpaths with work outstanding at its node. A reading costs time for
// all the cross-connects of the node.
class Reconciler {
 public:
  using DeviceId = NodeId;
  using Table = std::vector<CrossConnect>;
  using Call = DeviceCall;

  // Both must outlive the reconciler, which maintains the channel maps of the conditions.
  Reconciler(const Network& network, Conditions& conditions);
  // Whether a revised network would drop or regroup any of the lightpath's cross-connects.
  bool IsAffected(LightpathId id, const Network& revised) const;
  // It sets the network of the conditions too. `affected` must include all that IsAffected.
  void SetNetwork(const Network& network, std::span<const LightpathId> affected);

  // --- Calls about a lightpath.

  // A batch lists the additions of a higher `priority` first.
  void Open(LightpathId id, NodeId source, std::string source_port, std::string destination_port,
            uint32_t priority);
  void SetPriority(LightpathId id, uint32_t priority) { lightpaths_[id].priority = priority; }
  // Replaces what the lightpath wants. No two of the cross-connects may collide.
  void Want(LightpathId id, std::vector<CrossConnectSpec> specs);
  // Assumes that its wanted cross-connects are in place on the nodes that have never been read.
  void Presume(LightpathId id);
  void Close(LightpathId id);

  // Wanted, and confirmed to be on the device.
  bool Has(LightpathId id, const CrossConnectSpec& spec) const;
  // Confirmed to be on the device, even if it is about to be removed.
  bool Holds(LightpathId id, const CrossConnectSpec& spec) const;
  // On the device, as the lightpath's or as a stray.
  bool IsOnDevice(LightpathId id, const CrossConnectSpec& spec) const;
  // In place if it is wanted; otherwise it could be added without waiting.
  bool IsReady(LightpathId id, const CrossConnectSpec& spec) const;
  // A cross-connect that will not be removed is in its way: a foreign one, or one that is stuck.
  bool IsBlocked(LightpathId id, const CrossConnectSpec& spec) const;
  // A batch that adds one of its cross-connects is in flight.
  bool IsAdding(LightpathId id) const;
  // Nothing of it is left to add or to remove.
  bool IsSettled(LightpathId id) const;
  // The nodes that hold its cross-connects, or may.
  std::vector<NodeId> NodesHolding(LightpathId id) const;

  // The cross-connect as a device is told of it.
  CrossConnect Describe(LightpathId id, const CrossConnectSpec& spec) const {
    return Describe(lightpaths_[id], spec);
  }

  // The lightpaths that want or have cross-connects at a node, in no particular order.
  const absl::flat_hash_set<LightpathId>& owners(NodeId node) const { return nodes_[node].owners; }

  // A node that refused a lightpath is not asked again until ClearRefusals.
  struct Refused {
    NodeId node;
    bool removal;  // The refused batch only removed cross-connects.
  };
  std::span<const Refused> refusals(LightpathId id) const { return lightpaths_[id].refusals; }
  void ClearRefusals(LightpathId id);

  // A lightpath whose cross-connects have changed state.
  std::optional<LightpathId> PopProgress() { return progress_.Pop(); }

  // --- Calls about a device. Each batch that is sent ends in one of Confirm, OnUnknownOutcome and
  // Reject.

  // A node that may have something to send.
  std::optional<NodeId> PopDue() { return due_.Pop(); }
  Batch BeginBatch(NodeId node);
  // Whether a cross-connect has yet to be sent to the node.
  bool HasUnsentAdditions(NodeId node) const;
  // Whether one of those waits for the removal of another of ours.
  bool AwaitsRemovals(NodeId node) const;
  // Returns whether anything was removed.
  bool Confirm(NodeId node);
  // The outcome is unknown: Reconcile before the next batch. Returns the lightpaths that it was
  // adding to, which count as refused so that they look for another way.
  std::vector<LightpathId> OnUnknownOutcome(NodeId node);
  // Nothing was applied. A batch of several lightpaths is tried again in halves, to find the one
  // to blame. Returns that one, an invalid id if the strays are to blame, or nothing while unknown.
  std::optional<LightpathId> Reject(NodeId node);

  struct Drift {
    size_t missing = 0;
    size_t lost = 0;  // Confirmed before, and gone now, whether or not they are still wanted.
    size_t strays = 0;
    size_t foreign = 0;
    bool changed = false;  // Since the last reading.
  };
  // Takes `table` as the truth about the node.
  Drift Reconcile(NodeId node, std::vector<CrossConnect> table);

  // --- Cross-connects that belong to no lightpath.

  bool was_read(NodeId node) const { return nodes_[node].was_read; }
  const std::vector<CrossConnect>& strays(NodeId node) const { return nodes_[node].strays; }
  const std::vector<CrossConnect>& foreign(NodeId node) const { return nodes_[node].foreign; }
  // Whether any cross-connect in the table uses those sides of the port.
  static bool UsePort(std::span<const CrossConnect> table, const std::string& port, Sides sides);
  // After a node has refused to remove its strays, it is not asked again until this.
  void RetryStrays(NodeId node);
  // All that is known to be on the node.
  std::vector<CrossConnect> TableOf(NodeId node) const;
  // Treats the present strays as foreign, and likewise those in the first reading of each node that
  // has yet to be read. This is for light that may be somebody's traffic.
  void LeaveStraysUnmanaged();

 private:
  enum class Presence : uint8_t { kAbsent, kAdding, kPresent, kRemoving, kUnknown };
  struct Entry {
    [[no_unique_address]] CrossConnectSpec spec;  // So that the rest fits into its padding.
    Presence presence;
    bool wanted : 1;
    bool stuck : 1 = false;  // Its removal has been refused.

    bool outstanding() const { return !wanted || presence != Presence::kPresent; }
  };
  // A lightpath, as the reconciler knows it.
  struct PerLightpath {
    NodeId source;
    uint32_t priority = 0;
    // A reading has shown cross-connects that no batch of ours explains. They did not pass MayAdd,
    // so another signal may be on their channels.
    bool suspect = false;
    std::string source_port;
    std::string destination_port;
    std::vector<Entry> entries;  // Sorted by spec. None is both unwanted and absent.
    std::vector<Refused> refusals;
  };
  struct PerNode {
    absl::flat_hash_set<LightpathId> owners;
    // The lightpaths with work to send here. It may hold repeats, and some whose work is done.
    std::vector<LightpathId> outstanding;
    std::vector<LightpathId> in_flight;
    size_t batch_limit = kNoLimit;  // In lightpaths.
    std::vector<CrossConnect> strays;
    std::vector<CrossConnect> foreign;
    absl::flat_hash_set<std::string> unmanaged;  // Ids of ours that count as foreign.
    bool removing_strays = false;
    bool strays_stuck = false;
    bool was_read = false;
  };
  static constexpr size_t kNoLimit = std::numeric_limits<size_t>::max();

  std::span<Entry> EntriesAt(LightpathId id, NodeId node);
  std::span<const Entry> EntriesAt(LightpathId id, NodeId node) const {
    return EntriesAt(lightpaths_[id], node);
  }
  static std::span<const Entry> EntriesAt(const PerLightpath& owner, NodeId node);
  const Entry* Find(LightpathId id, const CrossConnectSpec& spec) const;
  static const std::string& PortOf(const PerLightpath& owner, NodeId node);
  // The port's name. A relay's port has no stored name, so that is built in `scratch`.
  const std::string& InPort(const PerLightpath& owner, const CrossConnectSpec& spec,
                            std::string& scratch) const;
  const std::string& OutPort(const PerLightpath& owner, const CrossConnectSpec& spec,
                             std::string& scratch) const;
  Band BandOf(const CrossConnectSpec& spec) const;
  static bool IsLost(const Network& revised, const CrossConnectSpec& spec);
  static CrossConnectSpec Regrouped(const Network& revised, const PerLightpath& owner,
                                    CrossConnectSpec spec);
  void Count(const Entry& entry, int change);
  std::string IdOf(const PerLightpath& owner, const CrossConnectSpec& spec) const;
  CrossConnect Describe(const PerLightpath& owner, const CrossConnectSpec& spec) const;

  enum class Counting : uint8_t { kAll, kOursOnly };
  bool IsContested(const PerLightpath& owner, const CrossConnectSpec& spec,
                   Counting counting) const;
  bool MayAdd(const PerLightpath& owner, const CrossConnectSpec& spec) const;
  // The node that the cross-connect sends its light to, or gets it from; invalid at an add/drop
  // port.
  NodeId NextNode(const CrossConnectSpec& spec, bool downstream) const;
  // The wanted cross-connect that continues the light at that node; null if there is none.
  const CrossConnectSpec* NextCrossConnect(const PerLightpath& owner, const CrossConnectSpec& spec,
                                           bool downstream) const;
  bool LeadsToUnread(const PerLightpath& owner, const CrossConnectSpec& spec) const;
  bool IsHeldBack(PerLightpath& owner) const;
  bool AddToBatch(LightpathId id, NodeId node, Batch& batch);
  void EndBatch(NodeId node, Presence added, Presence removed);
  void SetPresence(Entry& entry, Presence presence);
  void SetStuck(Entry& entry, bool stuck);
  void SetStraysStuck(NodeId node, bool stuck);
  void Normalise(LightpathId id, NodeId node);
  void MarkOutstanding(LightpathId id, NodeId node);
  void WakeWaiting();
  // Returns the entries that a reading confirms, and takes them out of it.
  absl::flat_hash_set<const Entry*> Match(NodeId node, std::span<const LightpathId> owners,
                                          std::vector<CrossConnect>& table) const;
  void CountUnowned(NodeId node, int change);

  // In reconciler_fibres.cc.
  void ShareCrossConnects(NodeId node, Batch& batch) const;
  bool IsContestedBeyond(const PerLightpath& owner, const CrossConnectSpec& spec) const;
  bool IsFibreSwitchedElsewhere(const PerLightpath& owner, const CrossConnectSpec& spec) const;

  const Network* network_;
  Conditions* conditions_;
  ChannelCounts lit_;
  ChannelCounts foreign_;
  ChannelCounts stuck_;
  IdBlocks<LightpathId, PerLightpath> lightpaths_;
  IdVector<NodeId, PerNode> nodes_;
  WorkList<NodeId> due_;
  WorkList<NodeId> waiting_;  // Nodes whose additions wait for a removal elsewhere.
  WorkList<LightpathId> progress_;
  size_t unread_ = 0;  // How many nodes have never been read.
  bool leave_unread_unmanaged_ = false;
};

}  // namespace lightpath::reconciler

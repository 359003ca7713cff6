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
#include "control/spectrum/conditions.h"
#include "control/spectrum/ports.h"
#include "lightpath/device.h"

namespace lightpath::reconciler {

// The cross-connects that each node should have, those that it has, and the batches that close the
// gap. Set-up, rollback, switch-over, a rebooted device and a restarted daemon all come down to
// this.
//
// One rule keeps light from going astray: a cross-connect is added only once no other signal's
// cross-connect can be on either of its channels. Removals never wait, so nothing deadlocks.
//
// A cross-connect that no lightpath accounts for is a stray if its id is ours, and is removed.
// Otherwise it is foreign, and is left alone.
class Reconciler {
 public:
  // Both must outlive the fabric, which maintains the channel maps of the conditions.
  Reconciler(const Network& network, Conditions& conditions);
  // Call after the conditions have been made anew for this network.
  void SetNetwork(const Network& network);

  // --- A lightpath's side.

  void Open(LightpathId id, NodeId source, std::string source_port, std::string destination_port);
  // Replaces what the lightpath wants. No two of the patches may collide.
  void Want(LightpathId id, std::vector<CrossConnectSpec> specs);
  // Takes its wanted patches to be in place on the nodes that have never been read.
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
  // By a cross-connect that is not going to be removed: a foreign one, or one that is stuck.
  bool IsBlocked(LightpathId id, const CrossConnectSpec& spec) const;
  bool IsAdding(LightpathId id) const;
  // Nothing of it is left to add or to remove.
  bool IsSettled(LightpathId id) const;
  // The nodes that hold its cross-connects, or may.
  std::vector<NodeId> NodesHolding(LightpathId id) const;

  // The lightpaths that want or have cross-connects at a node, in no particular order.
  const absl::flat_hash_set<LightpathId>& owners(NodeId node) const { return nodes_[node].owners; }

  // A node that refused a lightpath is not asked again until Forgive.
  struct Refused {
    NodeId node;
    bool removal;
  };
  std::span<const Refused> refusals(LightpathId id) const { return lightpaths_[id].refusals; }
  void ClearRefusals(LightpathId id);

  // A lightpath whose cross-connects have changed state.
  std::optional<LightpathId> PopProgress() { return progress_.Pop(); }

  // --- A device's side. Each batch that is sent ends in one of Confirm, Doubt and Reject.

  // A node that may have something to send.
  std::optional<NodeId> PopDue() { return due_.Pop(); }
  Batch BeginBatch(NodeId node);
  // Returns whether anything was removed.
  bool Confirm(NodeId node);
  // The outcome is unknown: Reconcile before the next batch. Returns the lightpaths that it was
  // adding to, which count as refused so that they look for another way.
  std::vector<LightpathId> OnUnknownOutcome(NodeId node);
  // Nothing was applied. A batch of several lightpaths is tried again in halves, to find the one
  // to blame. Returns that one, or an invalid id if the strays are to blame.
  std::optional<LightpathId> Reject(NodeId node);

  struct Drift {
    size_t missing = 0;
    size_t strays = 0;
    size_t foreign = 0;
    bool changed = false;  // Since the last reading.
  };
  // Takes `table` as the truth about the node.
  Drift Reconcile(NodeId node, std::vector<CrossConnect> table);

  // --- What is there without a lightpath.

  bool was_read(NodeId node) const { return nodes_[node].was_read; }
  const std::vector<CrossConnect>& strays(NodeId node) const { return nodes_[node].strays; }
  const std::vector<CrossConnect>& foreign(NodeId node) const { return nodes_[node].foreign; }
  static bool UsePort(std::span<const CrossConnect> table, const std::string& port, Sides sides);
  // After a node has refused to remove its strays, it is not asked again until this.
  void RetryStrays(NodeId node);
  // All that is known to be on the node.
  std::vector<CrossConnect> TableOf(NodeId node) const;
  // Treats as foreign the present strays, and those on each node that has yet to be read.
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
  // A lightpath, as the fabric knows it.
  struct PerLightpath {
    NodeId source;
    // Found on a device in a state that we did not make, so its own channels may be contested.
    bool suspect = false;
    std::string source_port;
    std::string destination_port;
    std::vector<Entry> entries;  // In order. None is both unwanted and absent.
    std::vector<Refused> refusals;
  };
  struct PerNode {
    absl::flat_hash_set<LightpathId> owners;
    std::vector<LightpathId> outstanding;  // May hold repeats, and some that no longer are.
    std::vector<LightpathId> in_flight;
    size_t batch_limit = kNoLimit;  // In lightpaths.
    std::vector<CrossConnect> strays;
    std::vector<CrossConnect> foreign;
    absl::flat_hash_set<std::string> unmanaged;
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
  // These return the name, or else `scratch` with the name put into it.
  const std::string& InPort(const PerLightpath& owner, const CrossConnectSpec& spec,
                            std::string& scratch) const;
  const std::string& OutPort(const PerLightpath& owner, const CrossConnectSpec& spec,
                             std::string& scratch) const;
  Band BandOf(const CrossConnectSpec& spec) const;
  void Regroup(PerLightpath& owner) const;
  std::string IdOf(const PerLightpath& owner, const CrossConnectSpec& spec) const;
  CrossConnect Describe(const PerLightpath& owner, const CrossConnectSpec& spec) const;

  enum class Counting : uint8_t { kAll, kOursOnly };
  bool IsContested(const PerLightpath& owner, const CrossConnectSpec& spec,
                   Counting counting) const;
  bool MayAdd(const PerLightpath& owner, const CrossConnectSpec& spec) const;
  // The node that the patch sends its light to, or gets it from; invalid at an add/drop port.
  NodeId NextNode(const CrossConnectSpec& spec, bool downstream) const;
  // The wanted patch that continues it there; null if there is none.
  const CrossConnectSpec* NextCrossConnect(const PerLightpath& owner, const CrossConnectSpec& spec,
                                           bool downstream) const;
  bool LeadsToUnread(const PerLightpath& owner, const CrossConnectSpec& spec) const;
  bool IsHeldBack(PerLightpath& owner) const;
  bool AddToBatch(LightpathId id, NodeId node, Batch& batch);
  void EndBatch(NodeId node, Presence added, Presence removed);
  void SetPresence(Entry& entry, Presence presence);
  void SetStuck(Entry& entry, bool stuck);
  void SetStraysStuck(NodeId node, bool stuck);
  void Tidy(LightpathId id, NodeId node);
  void MarkOutstanding(LightpathId id, NodeId node);
  void WakeWaiting();
  // Returns the entries that a reading confirms, and takes them out of it.
  absl::flat_hash_set<const Entry*> Match(NodeId node, std::span<const LightpathId> owners,
                                          std::vector<CrossConnect>& table) const;
  void CountUnowned(NodeId node, int change);

  // In fabric_fibres.cc.
  void ShareCrossConnects(NodeId node, Batch& batch) const;
  bool IsContestedBeyond(const PerLightpath& owner, const CrossConnectSpec& spec) const;
  bool IsTurnedAway(const PerLightpath& owner, const CrossConnectSpec& spec) const;

  const Network* network_;
  const Conditions* conditions_;
  ChannelCounts lit_;
  ChannelCounts foreign_;
  ChannelCounts stuck_;
  IdVector<LightpathId, PerLightpath> lightpaths_;
  IdVector<NodeId, PerNode> nodes_;
  WorkList<NodeId> due_;
  WorkList<NodeId> waiting_;  // For a removal elsewhere.
  WorkList<LightpathId> progress_;
  size_t unread_ = 0;  // Nodes.
  bool leave_unread_unmanaged_ = false;
};

}  // namespace lightpath::reconciler

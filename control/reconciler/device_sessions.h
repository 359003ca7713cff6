#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "control/base/timers.h"
#include "control/base/work_list.h"
#include "control/reconciler/device_call.h"
#include "control/reconciler/reconciler.h"

namespace lightpath::reconciler {

// Decides when to read and when to write each device, and whether it counts as reachable.
//
// A node has at most one batch in flight. It is read before the first, and whenever there is doubt
// about what it holds: after a lost connection, a time-out or a refusal. A periodic audit reads it
// too; a batch overtakes that reading, whose result is then dropped.
//
// A device that has left a batch unanswered is unreachable until it answers one. An empty batch is
// sent if there is nothing else.
class DeviceSessions {
 public:
  // The reconciler must outlive this.
  DeviceSessions(Reconciler& reconciler, size_t nodes, Duration audit_interval);
  void Resize(size_t nodes) { sessions_.resize(nodes); }

  bool reachable(NodeId node) const { return sessions_[node].reachable; }
  const std::string& problem(NodeId node) const { return sessions_[node].problem; }
  // Whether the node has been either read or found unreachable.
  bool heard_from(NodeId node) const { return reachable(node) || !problem(node).empty(); }

  // How long the device took over the last batch that it applied.
  Duration batch_time(NodeId node) const { return sessions_[node].batch_time; }

  void OnConnected(NodeId node, Time now);
  void OnLost(NodeId node, const absl::Status& why);
  // Nothing if the reading failed or was dropped.
  std::optional<Reconciler::Drift> OnRead(NodeId node,
                                          absl::StatusOr<std::vector<CrossConnect>> table,
                                          Time now);
  struct Applied {
    bool freed_spectrum = false;
    bool refused = false;  // If no lightpath is blamed, it refused to remove strays.
    std::vector<LightpathId> blamed;
  };
  Applied OnApplied(NodeId node, const absl::Status& result, Time now);
  void ReadSoon(NodeId node, Time now);

  // Until this, devices are only read.
  void AllowWrites();
  std::optional<DeviceCall> NextCall(Time now);
  Time next_wake() const;

 private:
  // The reading that is in flight.
  enum class Reading : uint8_t {
    kNo,
    kBlocking,  // Batches wait for it.
    kAudit,     // A batch may overtake it.
    kDropped,   // It was overtaken, and its result will be ignored.
  };
  struct Session {
    bool connected = false;
    bool reachable = false;
    bool applying = false;
    bool must_read = true;  // Its contents are unknown, so no batch is sent before a reading.
    int unanswered = 0;     // Batches in a row.
    bool read_due = false;
    bool audit_overtaken = false;
    Reading reading = Reading::kNo;
    Duration gap{};  // Before the next reading. It doubles, up to a limit.
    Time batch_sent;
    Duration batch_time{};
    std::string problem;
  };

  static void MarkUnreachable(Session& session, const absl::Status& why);
  std::optional<DeviceCall> CallFor(NodeId node, Time now);

  Reconciler* reconciler_;
  Duration audit_interval_;
  IdVector<NodeId, Session> sessions_;
  WorkList<NodeId> due_;
  Timers<NodeId> timers_;
  // Readings that have begun lately, and the nodes that wait for their turn.
  Timers<NodeId> recent_reads_;
  WorkList<NodeId> waiting_to_read_;
  bool writes_allowed_ = false;
};

}  // namespace lightpath::reconciler

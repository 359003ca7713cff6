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
#include "control/reconciler/transponder_reconciler.h"

namespace lightpath::reconciler {

// Decides when to read and when to write each device, and whether it counts as reachable.
// `Target` is the reconciler for one kind of device: nodes, or transponders.
//
// A device has at most one batch in flight. It is read before the first, and whenever there is
// doubt about what it holds: after a lost connection, a time-out or a refusal. A periodic audit
// reads it too; a batch overtakes that reading, whose result is then dropped.
//
// A device that has left a batch unanswered is unreachable until it answers one. An empty batch is
// sent if there is nothing else.
//
// Removals that were sent together are confirmed at nearly the same time. A batch that was sent
// after the first of them would leave out what waits for the others, and cost one more device
// delay. So such a batch is postponed until they have come, for at most an eighth of the first
// one's delay.
template <class Target>
class Sessions {
 public:
  using Id = typename Target::DeviceId;
  using Call = typename Target::Call;

  // The reconciler must outlive this.
  Sessions(Target& reconciler, size_t devices, Duration audit_interval);
  void Resize(size_t devices) { sessions_.resize(devices); }

  bool reachable(Id device) const { return sessions_[device].reachable; }
  const std::string& problem(Id device) const { return sessions_[device].problem; }
  // Whether the device has been either read or found unreachable.
  bool heard_from(Id device) const { return reachable(device) || !problem(device).empty(); }

  // Whether a new batch would have to wait for the answer to a call.
  bool busy(Id device) const {
    return sessions_[device].applying || sessions_[device].reading == Reading::kBlocking;
  }
  // How long the device took over the last batch that it applied.
  Duration batch_time(Id device) const { return sessions_[device].batch_time; }

  void OnConnected(Id device, Time now);
  void OnLost(Id device, const absl::Status& why);
  // Nothing if the reading failed or was dropped.
  std::optional<typename Target::Drift> OnRead(Id device,
                                               absl::StatusOr<typename Target::Table> table,
                                               Time now);
  struct Applied {
    bool freed_spectrum = false;
    bool refused = false;  // If no lightpath is blamed, it refused to remove strays.
    std::vector<LightpathId> blamed;
  };
  Applied OnApplied(Id device, const absl::Status& result, Time now);
  void ReadSoon(Id device, Time now);

  // Until this, devices are only read.
  void AllowWrites();
  std::optional<Call> NextCall(Time now);
  Time next_wake() const;

 private:
  // Readings are limited because the tables of all nodes together would take more memory than the
  // engine itself, and because alarms queue behind them at an agent. A reading counts against its
  // limit only briefly, so slow devices delay no others.
  struct ReadLimit {
    bool full() const { return recent.size() >= most; }
    Time next_wake() const { return waiting.empty() ? kNever : recent.next(); }

    size_t most;
    Duration counts_for;
    Timers<Id> recent;     // Readings that have begun lately.
    WorkList<Id> waiting;  // Devices that wait for their turn.
  };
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
    std::optional<Time> postponed_until;
    Duration batch_time{};
    std::string problem;
  };

  static void MarkUnreachable(Session& session, const absl::Status& why);
  bool Postpones(Id device, Time now);
  std::optional<Call> CallFor(Id device, Time now);

  Target* reconciler_;
  Duration audit_interval_;
  IdVector<Id, Session> sessions_;
  WorkList<Id> due_;
  Timers<Id> timers_;
  ReadLimit needed_reads_{8, std::chrono::milliseconds(20)};  // No batch can go before these.
  ReadLimit audits_{2, std::chrono::milliseconds(50)};
  Time removals_due_by_;
  Timers<Id> postponed_;
  bool writes_allowed_ = false;
};

using DeviceSessions = Sessions<Reconciler>;
using TransponderSessions = Sessions<TransponderReconciler>;
extern template class Sessions<Reconciler>;
extern template class Sessions<TransponderReconciler>;

}  // namespace lightpath::reconciler

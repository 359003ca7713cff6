#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "control/base/work_list.h"
#include "control/network/network.h"
#include "control/reconciler/device_call.h"
#include "lightpath/transponder.h"

namespace lightpath::reconciler {

// What a lightpath needs of one transceiver.
struct WantedTuning {
  TransceiverRef at;
  uint64_t centre_mhz = 0;
  std::string mode;
};

// A receiver's latest report, and when its state changed. Reports are numbered in the order of
// their arrival, because several can arrive at one instant.
struct ReceiverHistory {
  Receiver latest;
  Time since;
  uint64_t changed = 0;   // The number of the report that brought the present state; 0 before any.
  uint64_t acquired = 0;  // That of the latest report that ended a loss of signal.
};

// For transponders, what Reconciler is for nodes: it keeps the tuning that each port should have
// and the one that it has confirmed, and makes the batches that close the gap.
//
// A tuning carries no id, so a laser counts as ours once a lightpath has needed it. Ours is turned
// off when no lightpath needs it any more. Any other is left as it is.
class TransponderReconciler {
 public:
  using DeviceId = TransponderId;
  using Table = std::vector<Tuning>;
  using Call = TransponderCall;

  // `network` must outlive this, or last until SetNetwork has returned.
  explicit TransponderReconciler(const Network& network) { SetNetwork(network); }
  // Ports keep their state by name. One that has gone is forgotten, and its laser left as it is.
  void SetNetwork(const Network& network);

  // --- Calls about a lightpath.

  // Replaces what the lightpath wants. It takes a port over from any other lightpath. Where a port
  // is listed twice, the first counts.
  void Want(LightpathId id, std::span<const WantedTuning> tunings);
  // For a lightpath that was deleted before a restart: turns the port off unless another wants it.
  void TurnOff(LightpathId id, TransceiverRef at);
  // Assumes that what it wants is in place on the transponders that have never been read.
  void Presume(LightpathId id);

  // The transponder has confirmed this tuning, and no change is in flight.
  bool Holds(const WantedTuning& tuning) const;
  // The ports that it wants, or that have yet to be confirmed off.
  std::span<const TransceiverRef> PortsOf(LightpathId id) const;
  // A port that has refused its lightpath is not asked again until ClearRefusals.
  bool HasRefused(LightpathId id, TransceiverRef at) const {
    return port(at).refused && port(at).owner == id;
  }
  bool AnyRefusal(LightpathId id) const;
  void ClearRefusals(LightpathId id);
  // A lightpath whose transceivers have changed state.
  std::optional<LightpathId> PopProgress() { return progress_.Pop(); }

  // --- Calls about a transponder, as in Reconciler.

  std::optional<TransponderId> PopDue() { return due_.Pop(); }
  std::vector<Tuning> BeginBatch(TransponderId id);
  // Always false: turning a laser off frees no spectrum.
  bool Confirm(TransponderId id);
  std::vector<LightpathId> OnUnknownOutcome(TransponderId id);
  // The ports of a refused batch are tried again one at a time.
  std::optional<LightpathId> Reject(TransponderId id);
  // The strays here are lasers of ours that are on, and belong to no lightpath.
  void RetryStrays(TransponderId id);

  struct Drift {
    std::vector<LightpathId> lost;  // Lightpaths whose confirmed tuning is no longer there.
    bool first = false;             // The transponder had never been read.
  };
  Drift Reconcile(TransponderId id, std::vector<Tuning> table);

  void OnReceivers(TransponderId id, std::span<const Receiver> receivers, Time now);

  bool was_read(TransponderId id) const { return transponders_[id].was_read; }

  // --- One port.

  // Invalid if no lightpath has it.
  LightpathId owner(TransceiverRef at) const { return port(at).owner; }
  // Nothing while it is not known.
  const std::optional<Tuning>& tuning(TransceiverRef at) const { return port(at).actual; }
  const ReceiverHistory& receiver(TransceiverRef at) const { return port(at).receiver; }
  // The number of the latest report of any transponder.
  uint64_t last_report() const { return last_report_; }

 private:
  struct Port {
    Tuning wanted;  // Always has the port's name.
    std::optional<Tuning> actual;
    std::optional<Tuning> in_flight;
    LightpathId owner;
    bool presumed = false;  // `actual` is assumed, and not from a reading.
    bool ours = false;
    bool refused = false;
    ReceiverHistory receiver;
  };
  struct PerTransponder {
    std::vector<Port> ports;  // In the order of its spec.
    bool was_read = false;
    bool one_at_a_time = false;
  };

  Port& port(TransceiverRef at) { return transponders_[at.transponder].ports[at.port]; }
  const Port& port(TransceiverRef at) const { return transponders_[at.transponder].ports[at.port]; }
  static bool IsSettled(const Port& port);
  void SetOwner(TransceiverRef at, LightpathId id);
  // Call after any change to the port.
  void Update(TransceiverRef at);
  // Calls `visit(port)` for each port of the batch in flight, and ends that batch.
  template <class Visit>
  void EndBatch(TransponderId id, Visit visit);

  const Network* network_ = nullptr;
  IdVector<TransponderId, PerTransponder> transponders_;
  IdVector<LightpathId, std::vector<TransceiverRef>> owned_;
  WorkList<TransponderId> due_;
  WorkList<LightpathId> progress_;
  uint64_t last_report_ = 0;
};

}  // namespace lightpath::reconciler

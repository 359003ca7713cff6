#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "control/network/route.h"
#include "control/reconciler/transponder_reconciler.h"
#include "lightpath/event.h"

namespace lightpath::engine {

// What the receivers of one lightpath say about its routes.
//
// A coherent receiver loses its signal at every switch-over and retune, and may take a minute to
// lock again. That is no fault. So a loss of signal counts only if it began after the route was
// ready and the receiver had locked on it, or if it lasts for longer than the lock time.
class SignalMonitor {
 public:
  // How long after a change a device may still report its effect on a receiver.
  static constexpr Duration kReportDelay = std::chrono::seconds(5);

  struct FaultyPath {
    Path path;
    SignalFault fault;
  };

  // The transceivers at the source and at the destination. One of them may be invalid.
  std::array<TransceiverRef, 2> ends;
  Time last_fault_at;

  // --- The selected route. `report` is TransponderReconciler::last_report() at that moment.

  const Route& route() const { return route_; }
  void OnSelected(Route route, uint64_t report);
  // Ready means connected and tuned, and neither cut nor pre-empted.
  void SetReady(bool ready, uint64_t report, Time now);

  // Whether the receiver's state was reported before the route was last disturbed.
  bool Predates(const reconciler::ReceiverHistory& receiver) const {
    return receiver.changed <= disturbed_;
  }
  // The time from which a receiver that is not locked and clean counts as a fault of the route,
  // before any hold-off. The route must be ready. `trusted` is false while its transponder is
  // unreachable, since it may have rebooted.
  Time FaultTime(const reconciler::ReceiverHistory& receiver, bool trusted,
                 Duration lock_time) const;

  // --- The paths on which a fault was found. They are kept by their fibres, not by their roles.

  std::span<const FaultyPath> faults() const { return faults_; }
  SignalFault FaultOf(const Route& route) const;
  // These return whether anything changed.
  bool SetFault(const Route& route, SignalFault fault);
  template <class Test>
  bool ClearFaultsIf(Test test) {
    return std::erase_if(faults_, test) > 0;
  }

 private:
  struct Ready {
    uint64_t report;
    Time since;
  };

  Route route_;
  uint64_t disturbed_ = 0;
  std::optional<Ready> ready_;
  std::vector<FaultyPath> faults_;
};

}  // namespace lightpath::engine

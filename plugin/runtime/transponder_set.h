#pragma once

#include <memory>
#include <vector>

#include <absl/status/statusor.h>

#include "control/engine/engine.h"
#include "hal/device/driver.h"
#include "plugin/runtime/device_slots.h"

namespace lightpath::runtime {

// The Transponder of each transponder in the network. It sends the engine's calls to them, and
// posts their results back through the inbox. All but Open is for the engine's thread.
class TransponderSet {
 public:
  using Opened = DeviceSlots<TransponderId, Transponder>::Opened;

  // The engine must outlive it.
  TransponderSet(engine::Engine& engine, std::shared_ptr<Inbox> inbox);

  // Opens those that are new or changed since `previous`, or all of them if that is null.
  static absl::StatusOr<Opened> Open(Driver& driver, const Network& network,
                                     const Network* previous);
  // Call once the engine has that network. It also closes the retired ones.
  void Install(Opened opened);

  void Send(reconciler::TransponderCall call);

 private:
  void DeliverReceivers(TransponderId id, bool current, std::vector<Receiver> receivers);
  void DeliverLoss(TransponderId id, bool current, absl::Status why);
  void DeliverReading(TransponderId id, bool current, absl::StatusOr<std::vector<Tuning>> tunings);
  void DeliverOutcome(TransponderId id, bool current, absl::Status result);

  engine::Engine& engine_;
  DeviceSlots<TransponderId, Transponder> slots_;
};

}  // namespace lightpath::runtime

#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include <absl/container/flat_hash_map.h>

#include "control/base/mutex.h"
#include "hal/device/driver.h"
#include "hal/emulator/plant.h"
#include "lightpath/time.h"

namespace lightpath {

// An EmulatedPlant behind the Device and Transponder interfaces, with alarms, a switching delay and
// receivers that take time to lock. Thread-safe.
//
// All receivers are worked out again after a change, at a cost that grows with the number of lasers
// that are on. With a lock time of 0, batches that come close together share that work.
class Emulator final : public Driver {
 public:
  explicit Emulator(std::shared_ptr<const Network> network);
  ~Emulator() override;

  absl::StatusOr<std::unique_ptr<Device>> Open(const Node& node) override;
  absl::StatusOr<std::unique_ptr<Transponder>> OpenTransponder(
      const TransponderSpec& spec) override;
  void SetNetwork(const std::shared_ptr<const Network>& network) override;

  // Events in the physical world. INVALID_ARGUMENT for an unknown name.
  // A repair also ends what Impair has caused.
  absl::Status SetCut(const std::vector<std::string>& links, bool cut);
  absl::Status Impair(const std::vector<std::string>& links, SignalFault fault);
  absl::Status Reboot(const std::string& node);
  absl::Status RebootTransponder(const std::string& transponder);
  absl::StatusOr<std::vector<Beam>> Trace(const std::string& node, const std::string& port);
  // Sets how long each batch takes. No batch that is under way waits longer than that either.
  void SetDelay(Duration delay);
  // Sets how long the right light must arrive before a receiver locks. No receiver that is about to
  // lock waits longer than that either. Loss of signal is always seen at once.
  void SetLockTime(Duration lock_time);

 private:
  class EmulatedDevice;
  class EmulatedTransponder;
  struct Delayed {
    Time due;
    bool switches;                            // It may change the plant.
    std::function<void(EmulatedPlant&)> run;  // Runs with mutex_ held.
  };

  struct ReceiverBank {
    std::vector<Receiver> reported;
    // For each port that the right light reaches: when its receiver locks, or has locked.
    absl::flat_hash_map<std::string, Time> locks_at;
  };

  // Calls take effect in the order in which they were made.
  void Schedule(bool switches, std::function<void(EmulatedPlant&)> run);
  void RunDelayed();
  void ReportState(const std::string& node, const Device::Observer& observer)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void SendAlarms(const std::string& node, const Device::Observer& observer)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void OnSwitched() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  // Call it after a change of the plant, and when next_update_ has come.
  void UpdateReceivers() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void SendReceivers(const std::string& transponder, const Transponder::Observer& observer)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  Mutex mutex_;
  EmulatedPlant plant_ ABSL_GUARDED_BY(mutex_);
  absl::flat_hash_map<std::string, std::map<const Device*, Device::Observer>> observers_
      ABSL_GUARDED_BY(mutex_);
  absl::flat_hash_map<std::string, std::map<const Transponder*, Transponder::Observer>>
      transponder_observers_ ABSL_GUARDED_BY(mutex_);
  absl::flat_hash_map<std::string, ReceiverBank> banks_ ABSL_GUARDED_BY(mutex_);  // By transponder.
  Duration lock_time_ ABSL_GUARDED_BY(mutex_) = Duration::zero();
  Time next_update_ ABSL_GUARDED_BY(mutex_) = kNever;
  Duration delay_ ABSL_GUARDED_BY(mutex_) = Duration::zero();
  std::deque<Delayed> delayed_ ABSL_GUARDED_BY(mutex_);
  ConditionVariable changed_;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread thread_;
};

}  // namespace lightpath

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

// An EmulatedPlant behind the Device interface, with alarms and a switching delay. Thread-safe.
class Emulator final : public Driver {
 public:
  explicit Emulator(std::shared_ptr<const Network> network);
  ~Emulator() override;

  absl::StatusOr<std::unique_ptr<Device>> Open(const Node& node) override;
  void SetNetwork(const std::shared_ptr<const Network>& network) override;

  // Events in the physical world. INVALID_ARGUMENT for an unknown name.
  absl::Status SetCut(const std::vector<std::string>& links, bool cut);
  absl::Status Reboot(const std::string& node);
  absl::StatusOr<std::vector<Beam>> Trace(const std::string& node, const std::string& port);
  // Sets how long each batch takes. No batch that is under way waits longer than that either.
  void SetDelay(Duration delay);

 private:
  class EmulatedDevice;
  struct Delayed {
    Time due;
    std::function<void(EmulatedPlant&)> run;  // Runs with mutex_ held.
  };

  // Calls take effect in the order in which they were made.
  void Schedule(bool switches, std::function<void(EmulatedPlant&)> run);
  void RunDelayed();
  void ReportState(const std::string& node, const Device::Observer& observer)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void SendAlarms(const std::string& node, const Device::Observer& observer)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  Mutex mutex_;
  EmulatedPlant plant_ ABSL_GUARDED_BY(mutex_);
  absl::flat_hash_map<std::string, std::map<const Device*, Device::Observer>> observers_
      ABSL_GUARDED_BY(mutex_);
  Duration delay_ ABSL_GUARDED_BY(mutex_) = Duration::zero();
  std::deque<Delayed> delayed_ ABSL_GUARDED_BY(mutex_);
  ConditionVariable changed_;
  bool stopping_ ABSL_GUARDED_BY(mutex_) = false;
  std::thread thread_;
};

}  // namespace lightpath

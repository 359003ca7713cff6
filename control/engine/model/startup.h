#pragma once

#include <chrono>
#include <cstddef>

#include "lightpath/time.h"

namespace lightpath::engine {

// After a start the engine only reads devices, since it must know what is lit before it changes
// anything. This class decides when it has read enough to act.
class Startup {
 public:
  // Each device has been read, or found unreachable.
  bool all_devices_heard() const { return all_devices_heard_; }
  bool acting() const { return acting_; }

  // Call once for each device, at its first reading or failure.
  void OnFirstHeard(size_t device_count, Time now) {
    if (all_devices_heard_) return;
    last_heard_ = now;
    all_devices_heard_ = ++heard_ == device_count;
  }

  // The time at which to act even though some devices have not answered. While a link is down,
  // protection does not wait long for a minority of slow devices.
  Time Deadline(size_t device_count, bool any_link_down) const {
    constexpr Duration kGrace = std::chrono::milliseconds(250);
    return 2 * heard_ > device_count && any_link_down ? last_heard_ + kGrace : kNever;
  }

  void BeginActing() { acting_ = true; }

 private:
  size_t heard_ = 0;
  Time last_heard_;
  bool all_devices_heard_ = false;
  bool acting_ = false;
};

}  // namespace lightpath::engine

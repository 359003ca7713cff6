#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>

#include "control/base/mutex.h"
#include "lightpath/time.h"
#include "plugin/runtime/inbox.h"

namespace lightpath::runtime {

// The longest of the durations that have ended in this minute or the one before. Any thread may use
// it.
class RecentMaximum {
 public:
  void Add(Duration duration, Time now) {
    const MutexLock lock(mutex_);
    const int64_t minute = MinuteOf(now);
    Slot& slot = slots_[static_cast<size_t>(minute % 2)];
    slot = {minute, slot.minute == minute ? std::max(slot.longest, duration) : duration};
  }

  Duration Read(Time now) const {
    const MutexLock lock(mutex_);
    Duration longest{};
    for (const Slot& slot : slots_) {
      if (slot.minute + 1 >= MinuteOf(now)) longest = std::max(longest, slot.longest);
    }
    return longest;
  }

 private:
  struct Slot {
    int64_t minute = 0;
    Duration longest{};
  };

  static int64_t MinuteOf(Time time) { return time.time_since_epoch() / std::chrono::minutes(1); }

  mutable Mutex mutex_;
  std::array<Slot, 2> slots_ ABSL_GUARDED_BY(mutex_);
};

// How promptly the engine's thread has been able to act.
struct EngineTimes {
  RecentMaximum step;                             // From one look into the inbox to the next.
  std::array<RecentMaximum, Inbox::kLanes> wait;  // In the inbox, by Inbox::Lane.
};

}  // namespace lightpath::runtime

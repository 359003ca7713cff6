#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "control/base/mutex.h"
#include "lightpath/time.h"

namespace lightpath::runtime {

// A queue of tasks that any thread may post and one thread runs. Urgent tasks, such as alarms,
// overtake the replies of devices and the store, and those overtake ordinary tasks.
class Inbox {
 public:
  using Task = std::function<void()>;
  enum class Lane : uint8_t { kUrgent, kReply, kOrdinary };
  static constexpr size_t kLanes = 3;
  struct Entry {
    Task task;
    Lane lane;
    Time posted;
  };

  // After Close, the task is dropped.
  void Post(Lane lane, Task task) {
    const Time posted = std::chrono::steady_clock::now();
    {
      const MutexLock lock(mutex_);
      if (closed_) return;
      lanes_[static_cast<size_t>(lane)].push_back({std::move(task), lane, posted});
    }
    posted_.NotifyOne();
  }

  // Waits for work, and returns the first tasks of the first lane that has any. The result is empty
  // if the deadline passes first, and absent after Close.
  std::optional<std::vector<Entry>> Take(Time deadline) {
    // All the alarms of one cut should be known before the engine's batches leave.
    constexpr std::array<size_t, kLanes> kMostAtOnce = {256, 32, 1};
    const MutexLock lock(mutex_);
    while (!closed_ && FirstBusyLane() == kLanes && posted_.WaitUntil(mutex_, deadline)) {
    }
    if (closed_) return std::nullopt;
    std::vector<Entry> tasks;
    const size_t lane = FirstBusyLane();
    for (; lane < kLanes && !lanes_[lane].empty() && tasks.size() < kMostAtOnce[lane];
         lanes_[lane].pop_front()) {
      tasks.push_back(std::move(lanes_[lane].front()));
    }
    return tasks;
  }

  // Drops the tasks that are waiting. They are destroyed after the lock is released.
  void Close() {
    std::array<std::deque<Entry>, kLanes> dropped;
    const MutexLock lock(mutex_);
    closed_ = true;
    dropped.swap(lanes_);
    posted_.NotifyAll();
  }

 private:
  // kLanes if all are empty.
  size_t FirstBusyLane() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return std::ranges::find(lanes_, false, std::ranges::empty) - lanes_.begin();
  }

  Mutex mutex_;
  ConditionVariable posted_;
  std::array<std::deque<Entry>, kLanes> lanes_ ABSL_GUARDED_BY(mutex_);
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace lightpath::runtime

#pragma once

#include <chrono>
#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <utility>

#include "control/base/mutex.h"
#include "lightpath/time.h"

namespace lightpath::runtime {

// A queue of tasks that any thread may post and one thread runs. Urgent tasks, such as alarms,
// overtake ordinary ones.
class Inbox {
 public:
  using Task = std::function<void()>;
  enum class Lane : uint8_t { kUrgent, kOrdinary };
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
      (lane == Lane::kUrgent ? urgent_ : ordinary_).push_back({std::move(task), lane, posted});
    }
    posted_.NotifyOne();
  }

  // Waits for work, and returns all urgent tasks, or else the first ordinary one. The result is
  // empty if the deadline passes first, and absent after Close.
  std::optional<std::deque<Entry>> Take(Time deadline) {
    const MutexLock lock(mutex_);
    while (!closed_ && urgent_.empty() && ordinary_.empty() &&
           posted_.WaitUntil(mutex_, deadline)) {
    }
    if (closed_) return std::nullopt;
    std::deque<Entry> tasks;
    tasks.swap(urgent_);
    if (tasks.empty() && !ordinary_.empty()) {
      tasks.push_back(std::move(ordinary_.front()));
      ordinary_.pop_front();
    }
    return tasks;
  }

  // Drops the tasks that are waiting. They are destroyed after the lock is released.
  void Close() {
    std::deque<Entry> urgent;
    std::deque<Entry> ordinary;
    const MutexLock lock(mutex_);
    closed_ = true;
    urgent.swap(urgent_);
    ordinary.swap(ordinary_);
    posted_.NotifyAll();
  }

 private:
  Mutex mutex_;
  ConditionVariable posted_;
  std::deque<Entry> urgent_ ABSL_GUARDED_BY(mutex_);
  std::deque<Entry> ordinary_ ABSL_GUARDED_BY(mutex_);
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace lightpath::runtime

#pragma once

#include <condition_variable>
#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <optional>
#include <utility>

#include "lightpath/time.h"

namespace lightpath::runtime {

// Tasks for one thread, from any. Urgent ones overtake the others.
class Inbox {
 public:
  using Task = std::function<void()>;
  enum class Lane : uint8_t { kUrgent, kOrdinary };

  // After Close, the task is dropped.
  void Post(Lane lane, Task task) {
    {
      const std::lock_guard lock(mutex_);
      if (closed_) return;
      (lane == Lane::kUrgent ? urgent_ : ordinary_).push_back(std::move(task));
    }
    posted_.notify_one();
  }

  // Every urgent task, or else the first ordinary one, or none at the deadline. Nothing once
  // closed.
  std::optional<std::deque<Task>> Take(Time deadline) {
    std::unique_lock lock(mutex_);
    const auto has_news = [&] { return closed_ || !urgent_.empty() || !ordinary_.empty(); };
    if (deadline == kNever) {
      posted_.wait(lock, has_news);
    } else if (deadline > std::chrono::steady_clock::now()) {
      posted_.wait_until(lock, deadline, has_news);
    }
    if (closed_) return std::nullopt;
    std::deque<Task> tasks;
    tasks.swap(urgent_);
    if (tasks.empty() && !ordinary_.empty()) {
      tasks.push_back(std::move(ordinary_.front()));
      ordinary_.pop_front();
    }
    return tasks;
  }

  // Drops the tasks that are waiting.
  void Close() {
    std::deque<Task> urgent;
    std::deque<Task> ordinary;
    const std::lock_guard lock(mutex_);
    closed_ = true;
    urgent.swap(urgent_);
    ordinary.swap(ordinary_);
    posted_.notify_all();
  }

 private:
  std::mutex mutex_;
  std::condition_variable posted_;
  std::deque<Task> urgent_;
  std::deque<Task> ordinary_;
  bool closed_ = false;
};

}  // namespace lightpath::runtime

#pragma once

#include <chrono>
#include <cstdint>
#include <deque>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "control/base/mutex.h"
#include "control/engine/interface/messages.h"

namespace lightpath::runtime {

using NumberedEvent = PastEvent;

// The latest events, for any number of readers. A writer never waits for them: a reader that
// falls too far behind is told so. Thread-safe.
class EventLog {
 public:
  explicit EventLog(size_t capacity);

  void Append(std::vector<Event> events);
  // Readers get what is left, and then UNAVAILABLE.
  void Close();

  // The number before the first event. It is the start time in microseconds, so that numbers rise
  // across restarts.
  uint64_t start() const { return start_; }
  uint64_t last() const;
  // Some of the events after that number; none if `timeout` runs out first. OUT_OF_RANGE if the
  // next one is no longer kept, or the number is not of this run.
  absl::StatusOr<std::vector<NumberedEvent>> ReadAfter(uint64_t number, Duration timeout) const;

  // Some of the events after that number, or from the oldest that is kept. There must be one.
  std::vector<NumberedEvent> ReadKept(uint64_t number) const;

  // For readers inside the process. This waits for an event after that number, and returns false
  // once there will be none.
  bool Await(uint64_t number) const;
  // Passes on the events after `last`, and advances it. A reader that has fallen behind is told how
  // many were dropped, and resumes at the oldest one that is kept.
  void Visit(uint64_t& last, absl::FunctionRef<void(const NumberedEvent&)> on_event,
             absl::FunctionRef<void(uint64_t count)> on_missed) const;

 private:
  // Some of the events after that number, the first of which must still be kept.
  std::vector<NumberedEvent> CopyAfter(uint64_t number) const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const size_t capacity_;
  const uint64_t start_;
  mutable Mutex mutex_;
  mutable ConditionVariable appended_;
  std::deque<NumberedEvent> events_ ABSL_GUARDED_BY(mutex_);
  uint64_t last_ ABSL_GUARDED_BY(mutex_);
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;
};

}  // namespace lightpath::runtime

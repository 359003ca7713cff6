#include "plugin/runtime/event_log.h"

#include <algorithm>
#include <utility>

#include "control/base/check.h"
#include "control/base/text.h"

namespace lightpath::runtime {

EventLog::EventLog(size_t capacity)
    : capacity_(capacity),
      start_(std::chrono::duration_cast<std::chrono::microseconds>(
                 std::chrono::system_clock::now().time_since_epoch())
                 .count()),
      last_(start_) {}

void EventLog::Append(std::vector<Event> events) {
  if (events.empty()) return;
  const auto now = std::chrono::system_clock::now();
  {
    const MutexLock lock(mutex_);
    for (Event& event : events) {
      if (events_.size() == capacity_) events_.pop_front();
      events_.push_back({++last_, now, std::move(event)});
    }
  }
  appended_.NotifyAll();
}

void EventLog::Close() {
  const MutexLock lock(mutex_);
  closed_ = true;
  appended_.NotifyAll();
}

uint64_t EventLog::last() const {
  const MutexLock lock(mutex_);
  return last_;
}

absl::StatusOr<std::vector<NumberedEvent>> EventLog::ReadAfter(uint64_t number,
                                                               Duration timeout) const {
  const Time deadline = std::chrono::steady_clock::now() + timeout;
  const MutexLock lock(mutex_);
  while (!closed_ && number == last_ && appended_.WaitUntil(mutex_, deadline)) {
  }
  if (number > last_ || last_ - number > events_.size()) {
    return absl::OutOfRangeError(fmt::format(
        "the events after {} are not kept (the daemon keeps the last {}, until it restarts); list "
        "again, and watch after the list's last_event",
        number, capacity_));
  }
  if (closed_ && number == last_) return absl::UnavailableError("the daemon is stopping");
  return CopyAfter(number);
}

std::vector<NumberedEvent> EventLog::CopyAfter(uint64_t number) const {
  // Few enough that the writer does not wait long for the lock.
  constexpr uint64_t kMostAtOnce = 256;
  const auto first = events_.end() - static_cast<ptrdiff_t>(last_ - number);
  return std::vector(first, first + static_cast<ptrdiff_t>(std::min(last_ - number, kMostAtOnce)));
}

std::vector<NumberedEvent> EventLog::ReadKept(uint64_t number) const {
  const MutexLock lock(mutex_);
  LP_CHECK(number < last_);
  return CopyAfter(std::max(number, last_ - events_.size()));
}

bool EventLog::Await(uint64_t number) const {
  const MutexLock lock(mutex_);
  while (!closed_ && number == last_) appended_.Wait(mutex_);
  return number != last_;
}

void EventLog::Visit(uint64_t& last, absl::FunctionRef<void(const NumberedEvent&)> on_event,
                     absl::FunctionRef<void(uint64_t count)> on_missed) const {
  for (;;) {
    uint64_t missed = 0;
    std::vector<NumberedEvent> batch;
    {
      const MutexLock lock(mutex_);
      LP_CHECK(last <= last_);
      const uint64_t last_dropped = last_ - events_.size();
      if (last < last_dropped) missed = last_dropped - last;
      batch = CopyAfter(last + missed);
    }
    last += missed + batch.size();
    if (missed > 0) on_missed(missed);
    if (batch.empty()) return;
    for (const NumberedEvent& event : batch) on_event(event);
  }
}

}  // namespace lightpath::runtime

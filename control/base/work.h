// Counting work, so that a long computation can run in slices of bounded length.
//
// A unit of work is about as much as looking at one fibre in a search: some tens of nanoseconds.
// The count stands in for a clock, so the slices are the same in every run.
#pragma once

#include <cstdint>
#include <limits>

namespace lightpath::work {
namespace internal {

inline constexpr int64_t kNoPause = std::numeric_limits<int64_t>::max();

struct Meter {
  int64_t done = 0;
  int64_t by_others = 0;        // The part of `done` that is not the running fiber's.
  int64_t pause_at = kNoPause;  // Only a fiber pauses.
};
inline constinit thread_local Meter meter;

void Pause();

}  // namespace internal

// All the work that this thread has done.
inline int64_t Total() { return internal::meter.done; }
// The work of the running fiber, which leaves out what others did while it was paused.
inline int64_t Own() { return internal::meter.done - internal::meter.by_others; }

inline void Count(int64_t units) { internal::meter.done += units; }

// Counts the work. In a Fiber whose slice is used up, it then pauses. Other code runs during a
// pause, so hold no reference into shared state across this call. If the fiber is cancelled
// meanwhile, this throws, to unwind the stack.
inline void Checkpoint(int64_t units) {
  Count(units);
  if (internal::meter.done >= internal::meter.pause_at) [[unlikely]]
    internal::Pause();
}

}  // namespace lightpath::work

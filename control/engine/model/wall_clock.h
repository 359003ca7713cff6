#pragma once

#include <algorithm>
#include <chrono>

#include "lightpath/time.h"

namespace lightpath::engine {

// Converts between the engine's steady clock (Time) and the wall clock (Date), by which windows and
// bookings go.
class WallClock {
 public:
  void Set(Date today, Time now) { date_at_zero_ = today - now.time_since_epoch(); }

  Date DateAt(Time time) const { return date_at_zero_ + time.time_since_epoch(); }
  Time TimeAt(Date date) const { return date == Date::max() ? kNever : Time(date - date_at_zero_); }

  // When to wake for something that is due at that date. A long sleep is cut short, so that a jump
  // of the wall clock is noticed.
  Time WakeFor(Date date, Time now) const {
    return date == Date::max() ? kNever : std::min(TimeAt(date), now + std::chrono::seconds(10));
  }

 private:
  Date date_at_zero_;
};

}  // namespace lightpath::engine

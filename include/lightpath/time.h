#pragma once

#include <chrono>

namespace lightpath {

using Duration = std::chrono::steady_clock::duration;
using Time = std::chrono::steady_clock::time_point;

using Date = std::chrono::system_clock::time_point;

inline constexpr Time kNever = Time::max();

// The longest that any timer may be set for.
inline constexpr Duration kMaxDuration = std::chrono::hours(24 * 365);

}  // namespace lightpath

// Checks of invariants. They are for mistakes in this program only: anything that comes from
// outside (a request, a file, a device) is answered with an absl::Status instead.
//
// A failed check ends the process, because a controller whose state is inconsistent could misroute
// traffic. The devices keep their cross-connects, and a restart resynchronises from them.
#pragma once

namespace lightpath {

// Writes the place and the condition to stderr, and aborts.
[[noreturn]] void CheckFailed(const char* file, int line, const char* condition);

#ifdef LIGHTPATH_SLOW_CHECKS
inline constexpr bool kSlowChecks = true;
#else
inline constexpr bool kSlowChecks = false;
#endif

}  // namespace lightpath

// Checked in every build, so the condition should take constant time.
#define LP_CHECK(condition) \
  ((condition) ? static_cast<void>(0) : ::lightpath::CheckFailed(__FILE__, __LINE__, #condition))

// Compiled in every build, but checked only in the sanitizer builds. For conditions that take long,
// or that stand in an inner loop.
#define LP_DCHECK(condition) (::lightpath::kSlowChecks ? LP_CHECK(condition) : static_cast<void>(0))

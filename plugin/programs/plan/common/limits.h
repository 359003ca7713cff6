// Runs a solver with a time limit, a line of progress, and Ctrl-C.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include <absl/status/status.h>

#include "lightpath/time.h"
#include "plugin/programs/common/command_line.h"

namespace lightpath::programs {

struct LimitFlags {
  std::optional<Duration> time_limit;
  uint64_t work_limit = 0;
  uint64_t seed = 1;
  uint64_t threads;
  uint64_t memory_limit_mb;

  LimitFlags();
  void AddTo(Command& command);

  int64_t steps() const;
  Time DeadlineFrom(Time start) const;
};

// Its functions must own all that they use, since a solver that does not stop is left running.
struct Solver {
  std::function<absl::Status()> run;
  std::function<void()> stop;
  std::function<std::string()> progress;
  // Called if the solver does not stop in time. Returns whether the program may go on without it.
  std::function<bool()> abandon = [] { return true; };
};

// The solver has a thread of its own, since GLPK cannot always be interrupted.
absl::Status RunUntil(Solver solver, Time start, Time deadline);

// From now on, SIGINT and SIGTERM end a run with its best plan. A second one ends the program.
void CatchInterrupts();
bool Interrupted();

// Whether a run was left inside GLPK, so that the program must end without tidying up.
bool HasAbandonedWork();

}  // namespace lightpath::programs

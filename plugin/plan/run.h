// Runs the planner for a person: against the clock, with progress, until Ctrl-C.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include <absl/status/statusor.h>

#include "lightpath/v1/plan.pb.h"
#include "plugin/plan/inputs.h"

namespace lightpath {

struct RunFlags {
  std::string method = "auto";
  uint64_t wavelengths = 0;
  std::optional<Duration> time_limit;
  uint64_t work_limit = 0;
  uint64_t seed = 1;
  uint64_t threads;
  uint64_t paths = 4;
  uint64_t slack = 2;
  std::string start = "search";
  uint64_t memory_limit_mb;
  std::string lp_file;

  RunFlags();
  void AddTo(Command& command);
};

// From now on, SIGINT and SIGTERM end a run with its best plan. A second one ends the program.
void CatchInterrupts();
bool Interrupted();

// Returns whether it is.
bool WarnIfBeyondGrid(const v1::Plan& plan, const Network& network);

// A verified plan. The time limit counts from `start`.
absl::StatusOr<v1::Plan> RunPlanner(Study study, const RunFlags& flags, Time start);

// Whether a run was left inside GLPK, so that the program must end without tidying up.
bool HasAbandonedWork();

}  // namespace lightpath

// Runs the fixed-grid planner, which is for unprotected lightpaths one channel wide.
#pragma once

#include <cstdint>
#include <string>

#include <absl/status/statusor.h>

#include "lightpath/v1/plan.pb.h"
#include "plugin/programs/plan/common/inputs.h"
#include "plugin/programs/plan/common/limits.h"

namespace lightpath::programs {

struct RunFlags : LimitFlags {
  std::string method = "auto";
  uint64_t wavelengths = 0;
  uint64_t paths = 4;
  uint64_t slack = 2;
  std::string start = "search";
  std::string lp_file;

  void AddTo(Command& command);
};

// Warns if the plan needs more wavelengths than the grid has, and returns whether it does.
bool WarnIfBeyondGrid(const v1::Plan& plan, const Network& network);

// A verified plan. The time limit counts from `start`.
absl::StatusOr<v1::Plan> RunPlanner(Study study, const RunFlags& flags, Time start);

}  // namespace lightpath::programs

// Runs the planner for unprotected lightpaths.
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

// Returns whether it is.
bool WarnIfBeyondGrid(const v1::Plan& plan, const Network& network);

// A verified plan. The time limit counts from `start`.
absl::StatusOr<v1::Plan> RunPlanner(Study study, const RunFlags& flags, Time start);

}  // namespace lightpath::programs

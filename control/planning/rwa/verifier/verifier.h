// Judges a plan from first principles. It shares no code with the solvers, so that their mistakes
// cannot be its own.
#pragma once

#include <cstdint>
#include <vector>

#include <absl/status/statusor.h>

#include "control/planning/rwa/problem/problem.h"

namespace lightpath::planning::rwa {

struct Findings {
  int wavelengths = 0;
  int congestion = 0;
  std::vector<size_t> unserved;  // Indexes of the problem's connections.
  // For each of the solution's lightpaths, the connection that it serves.
  std::vector<size_t> serves;
  int64_t certified = 0;  // What the certificate proves of the score.
};

// FAILED_PRECONDITION names the first thing that is wrong: a broken route, a clash, a connection
// too many or too few, or an untrue score or bound.
absl::StatusOr<Findings> Verify(const Problem& problem, const Solution& solution);

}  // namespace lightpath::planning::rwa

#pragma once

#include <algorithm>
#include <string>
#include <utility>

#include <absl/strings/str_split.h>

#include "control/planning/rwa/methods/planner.h"
#include "control/planning/rwa/verifier/verifier.h"
#include "tests/support/checks.h"
#include "tests/support/networks.h"

namespace lightpath {

// From words like "A>B" (one-way) and "A=B" (two-way).
inline planning::rwa::Problem Wanted(NetworkSpec spec, const std::string& connections) {
  planning::rwa::Problem problem{Built(std::move(spec))};
  for (const absl::string_view word : absl::StrSplit(connections, ' ', absl::SkipEmpty())) {
    problem.connections.push_back({problem.network->FindNode({word[0]}),
                                   problem.network->FindNode({word[2]}), word[1] == '='});
  }
  return problem;
}

inline planning::rwa::Connection AnyConnection(Dice& dice, size_t nodes, bool two_way) {
  const size_t source = dice.Below(nodes);
  return {NodeId(source), NodeId((source + 1 + dice.Below(nodes - 1)) % nodes), two_way};
}

struct Planned {
  absl::Status status;
  std::optional<planning::rwa::Solution> solution;
  std::optional<planning::rwa::ModelNotes> notes;

  int64_t score() const { return solution ? solution->score : planning::rwa::BestKnown::kNoPlan; }
};

// Whatever plan comes out must pass the verifier.
inline Planned PlanWith(planning::rwa::Problem problem, const planning::rwa::PlanOptions& options) {
  planning::rwa::Pose(options.method, problem);
  planning::rwa::Planner planner(problem, options);
  Planned planned{planner.Run(), planner.best_known().solution(), planner.notes()};
  if (planned.solution) {
    EXPECT_TRUE(Ok(planning::rwa::Verify(problem, *planned.solution))) << options.method;
  }
  return planned;
}

// From first fit, so that it is GLPK that does the work.
inline Planned Modelled(const planning::rwa::Problem& problem, const std::string& method,
                        size_t paths = 100) {
  return PlanWith(problem, {.method = method, .paths = paths, .slack = 100, .search_first = false});
}

}  // namespace lightpath

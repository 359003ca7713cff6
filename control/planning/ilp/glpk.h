// The one place that calls GLPK. A failure inside it comes back as an INTERNAL status.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include <absl/status/status.h>

#include "control/planning/common/work_budget.h"
#include "control/planning/ilp/model.h"

namespace lightpath::planning::ilp {

inline constexpr int64_t kInfeasible = std::numeric_limits<int64_t>::max();

struct Hooks {
  // Called with each better solution, after it has been rounded and checked against the model.
  std::function<void(const Values&)> on_solution;
  // Called with each lower bound on the cost, rounded up; kInfeasible if there is no solution.
  std::function<void(int64_t)> on_bound;
  // Whether the caller has all that it needs, so that the solver may stop.
  std::function<bool()> satisfied;
};

// Solves the LP relaxation, dives from it to find a solution, and then runs branch and bound.
// `start` is a first incumbent.
absl::Status Solve(const Model& model, const std::optional<Values>& start, const Hooks& hooks,
                   int memory_limit_mb, WorkBudget& budget);

// A model's LP relaxation, which may gain rows and columns between solves, as column generation
// needs. Rows are numbered in the order in which they were added.
class Lp {
 public:
  virtual ~Lp() = default;

  // Starts from the last basis. CANCELLED if the budget runs out, and INTERNAL if there is no
  // optimum.
  virtual absl::Status Solve() = 0;
  virtual double value(Variable variable) const = 0;
  virtual double dual(size_t row) const = 0;

  virtual size_t AddRow(const Sum& sum, double at_most) = 0;
  // The new variable runs from 0 to `at_most`, and has no cost. `rows` gives its coefficients.
  virtual Variable AddColumn(const std::map<size_t, double>& rows, double at_most) = 0;
};

absl::Status WithLp(const Model& model, WorkBudget& budget,
                    const std::function<absl::Status(Lp&)>& use);

// In CPLEX LP format.
absl::Status WriteLp(const Model& model, const std::string& file);

}  // namespace lightpath::planning::ilp

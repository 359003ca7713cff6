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
  // Each has been rounded, and checked against the model.
  std::function<void(const Values&)> on_solution;
  // No solution costs less. It has been rounded up with a tolerance.
  std::function<void(int64_t)> on_bound;
  // Whether there is no need to go on.
  std::function<bool()> satisfied;
};

// Solves the relaxation, dives on it for a solution, and then branches, from `start` if there is
// one.
absl::Status Solve(const Model& model, const std::optional<Values>& start, const Hooks& hooks,
                   int memory_limit_mb, WorkBudget& budget);

// A model's relaxation, which may grow between solutions. Rows are numbered in the order of their
// making.
class Lp {
 public:
  virtual ~Lp() = default;

  // From the last basis. CANCELLED if the effort runs out, and INTERNAL unless there is an optimum.
  virtual absl::Status Solve() = 0;
  virtual double value(Variable variable) const = 0;
  virtual double dual(size_t row) const = 0;

  virtual size_t AddRow(const Sum& sum, double at_most) = 0;
  // From 0 up, and without a cost.
  virtual Variable AddColumn(const std::map<size_t, double>& rows, double at_most) = 0;
};

absl::Status WithLp(const Model& model, WorkBudget& budget,
                    const std::function<absl::Status(Lp&)>& use);

// In CPLEX LP format.
absl::Status WriteLp(const Model& model, const std::string& file);

}  // namespace lightpath::planning::ilp

#include "control/planning/ilp/model.h"

#include <algorithm>
#include <cmath>

namespace lightpath::planning::ilp {

Size Model::size() const {
  Size size{static_cast<double>(columns_.size()), static_cast<double>(rows_.size())};
  for (const Row& row : rows_) size.terms += static_cast<double>(row.sum.size());
  return size;
}

bool Model::Admits(const Values& values) const {
  // GLPK treats a value within 1e-5 of an integer as one. Rounding it shifts the sums of the rows.
  const double slack = has_reals_ ? 1e-4 : 0;
  for (const Variable variable : columns_.ids()) {
    if (values[variable] < columns_[variable].lower - slack ||
        values[variable] > columns_[variable].upper + slack)
      return false;
  }
  return std::ranges::all_of(rows_, [&](const Row& row) {
    double total = 0;
    for (const auto& [variable, coefficient] : row.sum) total += coefficient * values[variable];
    return row.lower - slack <= total && total <= row.upper + slack;
  });
}

int64_t Model::Cost(const Values& values) const {
  double total = 0;
  for (const Variable variable : columns_.ids())
    total += columns_[variable].cost * values[variable];
  return std::llround(total);
}

}  // namespace lightpath::planning::ilp

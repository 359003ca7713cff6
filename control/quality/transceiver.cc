#include "control/quality/transceiver.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace lightpath::quality {

double PenaltyTable::At(double amount) const {
  if (points.empty()) return 0;
  Point below = points.front().amount > 0 ? Point() : points.front();
  if (amount == below.amount) return below.penalty_db;
  for (const Point above : points) {
    if (below.amount < amount && amount <= above.amount) {
      return std::lerp(below.penalty_db, above.penalty_db,
                       (amount - below.amount) / (above.amount - below.amount));
    }
    below = above;
  }
  return std::numeric_limits<double>::infinity();
}

double PenaltyTable::AtLeast(double amount) const {
  double least = At(amount < 0 && !points.empty() && points.front().amount > 0 ? 0 : amount);
  for (const Point point : points) {
    if (point.amount >= amount) least = std::min(least, point.penalty_db);
  }
  return least;
}

bool PenaltyTable::IsNoWorseThan(const PenaltyTable& other) const {
  if (other.points.empty()) return points.empty();
  const auto no_worse_at = [&](Point point) { return At(point.amount) <= other.At(point.amount); };
  return no_worse_at({}) && std::ranges::all_of(points, no_worse_at) &&
         std::ranges::all_of(other.points, no_worse_at);
}

double Transceiver::PenaltyDb(const Distortion& distortion) const {
  return dispersion.At(distortion.dispersion_ps_nm) + pmd.At(std::sqrt(distortion.pmd_ps_squared)) +
         pdl.At(std::sqrt(distortion.pdl_db_squared));
}

double Transceiver::LeastPenaltyDb(const Distortion& distortion) const {
  return dispersion.AtLeast(distortion.dispersion_ps_nm) +
         pmd.AtLeast(std::sqrt(distortion.pmd_ps_squared)) +
         pdl.AtLeast(std::sqrt(distortion.pdl_db_squared));
}

}  // namespace lightpath::quality

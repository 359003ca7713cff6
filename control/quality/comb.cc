#include "control/quality/comb.h"

#include "control/quality/decibels.h"

namespace lightpath::quality {

Carriers Comb::Within(Band band) const {
  Carriers inside = all();
  const auto twice_centre = [&](int carrier) {
    return 2 * (range.lower_mhz + carrier * spacing_mhz);
  };
  while (inside.size() > 0 && (twice_centre(inside.first) - spacing_mhz) / 2 < band.lower_mhz)
    ++inside.first;
  while (inside.size() > 0 && (twice_centre(inside.last) + spacing_mhz + 1) / 2 > band.upper_mhz)
    --inside.last;
  return inside;
}

double Comb::PowerMw(PowerTarget target) const {
  const double offset = Linear(power_offset_db);
  switch (target.unit) {
    case PowerTarget::Unit::kDbm:
      return Linear(target.value) * offset;
    case PowerTarget::Unit::kMwPerGbd:
      return target.value * baud_gbd * offset;
    case PowerTarget::Unit::kMwPerGhzOfSlot:
      break;
  }
  return target.value * static_cast<double>(spacing_mhz) / 1e3 * offset;
}

}  // namespace lightpath::quality

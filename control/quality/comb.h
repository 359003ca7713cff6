// The full load that signal quality is worked out under: equal carriers, side by side.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "control/quality/elements.h"

namespace lightpath::quality {

// The carriers numbered from `first` to `last`.
struct Carriers {
  int first = 1;
  int last = 0;

  size_t size() const { return static_cast<size_t>(std::max(last - first + 1, 0)); }
  Carriers Within(Carriers other) const {
    return {std::max(first, other.first), std::min(last, other.last)};
  }
  friend auto operator<=>(Carriers, Carriers) = default;
};

// Carrier i, counted from 1, is centred i spacings above the lower end of the range. The last is
// the highest whose centre is in the range.
struct Comb {
  Band range;
  uint64_t spacing_mhz = 50'000;
  double baud_gbd = 32;
  double power_offset_db = 0;  // Added to every ROADM's target.

  Carriers all() const {
    return {1, static_cast<int>((range.upper_mhz - range.lower_mhz) / spacing_mhz)};
  }
  // Those whose slot lies wholly in the band.
  Carriers Within(Band band) const;
  double CentreHz(int carrier) const {
    return 1e6 * static_cast<double>(range.lower_mhz + carrier * spacing_mhz);
  }
  // The power of one carrier at that target.
  double PowerMw(PowerTarget target) const;

  friend bool operator==(const Comb&, const Comb&) = default;
};

// The range in which carriers of that spacing fill the band.
inline Band RangeFilling(Band band, uint64_t spacing_mhz) {
  return {band.lower_mhz - spacing_mhz / 2, band.upper_mhz - spacing_mhz / 2};
}

}  // namespace lightpath::quality

#include "control/network/grid.h"

#include <cmath>

#include "control/base/text.h"

namespace lightpath {
namespace {

// From 1260 to 1675 nm, with a margin.
constexpr uint64_t kLowestMhz = 170'000'000;
constexpr uint64_t kHighestMhz = 240'000'000;

int64_t FromAnchor(uint64_t mhz) { return static_cast<int64_t>(mhz) - kAnchorMhz; }

}  // namespace

Grid Grid::Standard(uint64_t step_mhz, bool flexible) {
  constexpr uint64_t kBandMhz = 4'800'000;
  Grid grid{.step_mhz = step_mhz, .flexible = flexible};
  if (step_mhz == 0) return grid;
  grid.channels = static_cast<int>(std::min<uint64_t>(kBandMhz / step_mhz, kMaxChannels));
  // The first position whose centre, or if flexible whose lower edge, is on the ITU's grid.
  const uint64_t half = flexible ? 0 : step_mhz / 2;
  grid.start_mhz = kAnchorMhz - (kAnchorMhz - grid.start_mhz - half) / step_mhz * step_mhz - half;
  return grid;
}

absl::Status Grid::Check() const {
  if (flexible && step_mhz != kCentreStepMhz && step_mhz != kWidthStepMhz) {
    return Invalid("the positions of a flexible grid are 6.25 or 12.5 GHz apart, not {}",
                   Gigahertz(step_mhz));
  }
  if (!flexible && step_mhz != 25'000 && step_mhz != 50'000 && step_mhz != 100'000) {
    return Invalid("the spacing of a fixed grid is 100, 50 or 25 GHz, not {}", Gigahertz(step_mhz));
  }
  if (channels < 1 || channels > kMaxChannels) {
    return Invalid("the grid has {} channels; it must have 1 to {}", channels, kMaxChannels);
  }
  if (start_mhz < kLowestMhz || start_mhz > kHighestMhz) {
    return Invalid("the grid starts at {} THz, outside the optical bands", Terahertz(start_mhz));
  }
  const auto pitch = static_cast<int64_t>(flexible ? kCentreStepMhz : step_mhz);
  if (FromAnchor(start_mhz + (flexible ? 0 : step_mhz / 2)) % pitch != 0) {
    return Invalid("the grid starts at {} THz, but {} must be 193.1 THz plus a multiple of {} GHz",
                   Terahertz(start_mhz), flexible ? "that" : "the centre of each channel",
                   Gigahertz(pitch));
  }
  return absl::OkStatus();
}

int Grid::WidthFor(uint64_t width_mhz) const {
  if (!flexible) return width_mhz <= step_mhz ? 1 : 0;
  const uint64_t width = (width_mhz + kWidthStepMhz - 1) / kWidthStepMhz * kWidthStepMhz / step_mhz;
  return width <= static_cast<uint64_t>(channels) ? static_cast<int>(width) : 0;
}

std::optional<Slot> Grid::Around(uint64_t centre_mhz, int width) const {
  const uint64_t half = step_mhz * width / 2;
  const Band band{centre_mhz - std::min(half, centre_mhz), centre_mhz + half};
  return Holds(band) ? std::optional(Covering(band)) : std::nullopt;
}

Slot Grid::Within(Band band) const {
  const Slot touched = Covering(band);
  const int first = touched.channel + (BandOf(touched).lower_mhz < band.lower_mhz ? 1 : 0);
  const int end = touched.end() - (BandOf(touched).upper_mhz > band.upper_mhz ? 1 : 0);
  if (end <= first) return {0, 0};
  return {static_cast<uint16_t>(first), static_cast<uint16_t>(end - first)};
}

Band BandOf(ItuSlot slot) {
  constexpr auto kStep = static_cast<int64_t>(kCentreStepMhz);
  return {static_cast<uint64_t>(kAnchorMhz + (slot.n - slot.m) * kStep),
          static_cast<uint64_t>(kAnchorMhz + (slot.n + slot.m) * kStep)};
}

std::optional<ItuSlot> ItuSlotOf(Band band) {
  constexpr auto kStep = static_cast<int64_t>(kWidthStepMhz);
  const int64_t lower = FromAnchor(band.lower_mhz);
  const int64_t upper = FromAnchor(band.upper_mhz);
  const ItuSlot slot{static_cast<int>((lower + upper) / kStep),
                     static_cast<int>((upper - lower) / kStep)};
  return slot.m > 0 && BandOf(slot) == band ? std::optional(slot) : std::nullopt;
}

absl::StatusOr<uint64_t> Megahertz(std::string_view field, double value, double unit_mhz) {
  const double mhz = value * unit_mhz;
  if (std::isnan(mhz) || mhz < 0 || mhz > 1e9)
    return Invalid("{} is {}, out of range", field, value);
  if (std::abs(mhz - std::round(mhz)) > 1e-3 || (mhz > 0 && mhz < 0.5)) {
    return Invalid("{} is {}, which is not a whole number of MHz", field, value);
  }
  return static_cast<uint64_t>(std::llround(mhz));
}

}  // namespace lightpath

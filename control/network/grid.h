#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>

namespace lightpath {

// Neighbouring grid positions.
struct Slot {
  uint16_t channel = 0;
  uint16_t width = 1;

  int end() const { return channel + width; }
  bool Overlaps(Slot other) const { return channel < other.end() && other.channel < end(); }
  friend auto operator<=>(Slot, Slot) = default;
};

// Spectrum as devices name it.
struct Band {
  uint64_t lower_mhz = 0;
  uint64_t upper_mhz = 0;

  bool Overlaps(Band other) const {
    return lower_mhz < other.upper_mhz && other.lower_mhz < upper_mhz;
  }
  friend auto operator<=>(Band, Band) = default;
};

// The positions on every fibre, and their frequencies.
struct Grid {
  static constexpr int kMaxChannels = 4096;

  int channels = 96;
  uint64_t start_mhz = 191'325'000;
  uint64_t step_mhz = 50'000;

  Band BandOf(Slot slot) const {
    return {start_mhz + step_mhz * slot.channel, start_mhz + step_mhz * slot.end()};
  }

  // Every position that the band touches; of width 0 if it lies outside the grid.
  Slot Covering(Band band) const {
    const uint64_t end_mhz = start_mhz + step_mhz * channels;
    const uint64_t lower = std::clamp(band.lower_mhz, start_mhz, end_mhz) - start_mhz;
    const uint64_t upper = std::clamp(band.upper_mhz, start_mhz, end_mhz) - start_mhz;
    if (upper <= lower) return {0, 0};
    const uint64_t first = lower / step_mhz;
    const uint64_t end = (upper + step_mhz - 1) / step_mhz;
    return {static_cast<uint16_t>(first), static_cast<uint16_t>(end - first)};
  }

  // Whether the band is a whole number of this grid's positions.
  bool Holds(Band band) const {
    const Slot slot = Covering(band);
    return slot.width > 0 && BandOf(slot) == band;
  }
};

}  // namespace lightpath

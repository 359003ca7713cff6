// The frequency grid (ITU-T G.694.1), fixed or flexible. A "position" or "channel" is one step of
// it.
#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>
#include <optional>
#include <string_view>

#include <absl/status/statusor.h>

#include "lightpath/device.h"

namespace lightpath {

// The anchor frequency, and the granularity of a flexible slot's centre and width.
inline constexpr int64_t kAnchorMhz = 193'100'000;
inline constexpr uint64_t kCentreStepMhz = 6'250;
inline constexpr uint64_t kWidthStepMhz = 12'500;

// A frequency slot: `width` adjacent grid positions, from `channel` upwards.
struct Slot {
  uint16_t channel = 0;
  uint16_t width = 1;

  int end() const { return channel + width; }
  bool Overlaps(Slot other) const { return channel < other.end() && other.channel < end(); }
  friend auto operator<=>(Slot, Slot) = default;
};

// A slot of the flexible grid: its centre is 193.1 THz + n * 6.25 GHz, and its width m * 12.5 GHz.
struct ItuSlot {
  int n = 0;
  int m = 0;

  friend bool operator==(ItuSlot, ItuSlot) = default;
};
Band BandOf(ItuSlot slot);
std::optional<ItuSlot> ItuSlotOf(Band band);

inline constexpr double kMhzPerGhz = 1e3;
inline constexpr double kMhzPerThz = 1e6;
inline double Gigahertz(uint64_t mhz) { return static_cast<double>(mhz) / kMhzPerGhz; }
inline double Terahertz(uint64_t mhz) { return static_cast<double>(mhz) / kMhzPerThz; }
// Converts GHz or THz to MHz. INVALID_ARGUMENT, naming the field, unless the result is whole.
absl::StatusOr<uint64_t> Megahertz(std::string_view field, double value, double unit_mhz);

// The positions on every fibre, and their frequencies.
struct Grid {
  static constexpr int kMaxChannels = 4096;

  int channels = 96;
  uint64_t start_mhz = 191'325'000;
  uint64_t step_mhz = 50'000;
  bool flexible = false;  // A slot may take several positions.

  // 4.8 THz of the C band, from 191.325 THz or just above.
  static Grid Standard(uint64_t step_mhz, bool flexible);
  absl::Status Check() const;

  // The positions that a signal needs; 0 if it does not fit.
  int WidthFor(uint64_t width_mhz) const;
  // The slot with that centre, if there is one.
  std::optional<Slot> Around(uint64_t centre_mhz, int width) const;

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

  // Every position that lies wholly inside the band; of width 0 if none does.
  Slot Within(Band band) const;

  // Whether the band is a whole number of this grid's positions.
  bool Holds(Band band) const {
    const Slot slot = Covering(band);
    return slot.width > 0 && BandOf(slot) == band;
  }

  friend bool operator==(const Grid&, const Grid&) = default;
};

}  // namespace lightpath

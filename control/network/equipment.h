// The optical equipment at nodes: transceiver modes, relays and add/drop groups. "Relay" is the
// API's word for a regenerator or a wavelength converter.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "control/base/ids.h"
#include "control/quality/transceiver.h"
#include "lightpath/device.h"

namespace lightpath {

inline constexpr size_t kMaxModes = 1024;
inline constexpr size_t kMaxPoolSize = 1024;
inline constexpr size_t kMaxAddDropGroups = 64;  // At one node.

// One way to run a transceiver.
struct Mode {
  std::string name;
  double rate_gbps = 0;
  uint64_t width_mhz = 0;
  double reach_km = 0;                              // 0 for any distance.
  std::optional<quality::Transceiver> transceiver;  // If it has a required OSNR.

  friend bool operator==(const Mode&, const Mode&) = default;
};

// A node's regenerators, or its wavelength converters.
struct Pool {
  size_t count = 0;
  uint64_t range_mhz = 0;  // How far a relay can shift the frequency; 0 for no limit.

  friend bool operator==(Pool, Pool) = default;
};

// An add/drop group, or a shelf of relays. Either is modelled as a link from its node to itself, so
// that the rules for reserving and sharing spectrum apply to it unchanged.
//
// A group's channels are those of the grid, added on the forward arc and dropped on the reverse
// arc. A shelf's channels stand for its relays. So a pool with more relays than the grid has
// channels is split into several shelves.
struct NodeResource {
  enum class Kind : uint8_t { kConverters, kRegenerators, kGroup };

  Kind kind = Kind::kGroup;
  size_t first = 0;  // The index of a shelf's first relay within its pool.
  int count = 0;
  int range = 0;  // How far a relay can shift a signal, in grid positions.
};

// One relay on a shelf, or by default none.
class Relay {
 public:
  static constexpr int kUnitBits = 12;
  static constexpr size_t kMaxShelves = (size_t{1} << (32 - kUnitBits)) - 1;

  constexpr Relay() = default;
  constexpr Relay(LinkId shelf, size_t unit)
      : bits_(static_cast<uint32_t>(shelf.index() << kUnitBits | unit)) {}

  constexpr bool valid() const { return bits_ != UINT32_MAX; }
  constexpr LinkId shelf() const { return LinkId(bits_ >> kUnitBits); }
  constexpr uint16_t unit() const { return bits_ & ((1U << kUnitBits) - 1); }
  friend constexpr bool operator==(Relay, Relay) = default;

 private:
  uint32_t bits_ = UINT32_MAX;
};

}  // namespace lightpath

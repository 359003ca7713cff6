// How good a state of the network is.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "control/spectrum/conditions.h"
#include "control/spectrum/ledger.h"

namespace lightpath {

// What a lightpath lacks, from the mildest up. See Usage in maintenance.proto.
enum class Need : uint8_t {
  kNothing,
  kHomecoming,  // It is well, but not on its working route.
  kRoom,
  kBackup,
  kDraining,
  kLight,
};
inline constexpr size_t kNeeds = 6;

Need NeedOf(const Ledger& ledger, const Conditions& conditions, LightpathId id,
            std::optional<RouteRole> active);

bool Crosses(const Conditions& conditions, const Route& route, bool Closure::* closure);
bool IsOnDrained(const Conditions& conditions, const Holding& holding);
// Whether the traffic has a reserved route to flee to that is not cut.
bool HasSpareRoute(const Conditions& conditions, const Holding& holding,
                   std::optional<RouteRole> active);

struct Usage {
  int channels = 0;  // The highest that is held, plus one.
  int64_t channel_links = 0;
  int64_t spare_channel_links = 0;
  std::array<size_t, kNeeds> in_need{};

  size_t& operator[](Need need) { return in_need[static_cast<size_t>(need)]; }
  size_t operator[](Need need) const { return in_need[static_cast<size_t>(need)]; }
};

// All but the needs.
Usage SpectrumUsage(const Ledger& ledger);

}  // namespace lightpath

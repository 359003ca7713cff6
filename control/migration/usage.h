// How good a state of the network is.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "control/spectrum/conditions.h"
#include "control/spectrum/ledger.h"

namespace lightpath::migration {

// What a lightpath lacks, from the mildest up. See Usage in maintenance.proto.
enum class Deficit : uint8_t {
  kNone,
  kReversion,  // It is well, but not on its working route.
  kRoutes,
  kBackup,
  kDraining,
  kSignal,
};
inline constexpr size_t kDeficits = 6;

Deficit DeficitOf(const Ledger& ledger, const Conditions& conditions, LightpathId id,
                  std::optional<RouteRole> active);

bool Crosses(const Conditions& conditions, const Route& route, bool LinkRestriction::* restriction);
bool IsOnDrained(const Conditions& conditions, const Reservation& reservation);
// Whether the traffic has a reserved route to flee to that is not cut.
bool HasSpareRoute(const Conditions& conditions, const Reservation& reservation,
                   std::optional<RouteRole> active);

struct Usage {
  int channels = 0;  // The highest that is held, plus one.
  int64_t channel_links = 0;
  int64_t spare_channel_links = 0;
  std::array<size_t, kDeficits> by_deficit{};

  size_t& operator[](Deficit need) { return by_deficit[static_cast<size_t>(need)]; }
  size_t operator[](Deficit need) const { return by_deficit[static_cast<size_t>(need)]; }
};

// All but the needs.
Usage SpectrumUsage(const Ledger& ledger);

}  // namespace lightpath::migration

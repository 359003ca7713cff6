// Measures of a state of the network: the spectrum in use, and the lightpaths that are degraded.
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
  kReversion,  // It is up and protected, but not on its working route.
  kRoutes,     // It waits for free spectrum.
  kBackup,     // It has no usable second route, or one of its routes lacks signal quality.
  kDraining,   // Its traffic or its working route is on a drained link.
  kSignal,     // It is down.
};
inline constexpr size_t kDeficits = 6;

Deficit DeficitOf(const Ledger& ledger, const Conditions& conditions, LightpathId id,
                  std::optional<RouteRole> active, const Demand& demand);

bool Crosses(const Conditions& conditions, const Route& route, bool LinkRestriction::* restriction);
bool IsOnDrained(const Conditions& conditions, const Reservation& reservation);
// Whether the lightpath is up, and has another reserved route that is not cut and that its ends can
// be tuned to.
bool HasSpareRoute(const Conditions& conditions, const Reservation& reservation,
                   std::optional<RouteRole> active, Retuning retuning);

struct Usage {
  int channels = 0;                 // The highest that is held, plus one.
  int64_t channel_links = 0;        // Reserved channels, summed over all fibres.
  int64_t spare_channel_links = 0;  // Those of them that only backups use.
  std::array<size_t, kDeficits> by_deficit{};

  size_t& operator[](Deficit deficit) { return by_deficit[static_cast<size_t>(deficit)]; }
  size_t operator[](Deficit deficit) const { return by_deficit[static_cast<size_t>(deficit)]; }
};

// Leaves `by_deficit` at zero. It may reach a work::Checkpoint.
Usage SpectrumUsage(const Ledger& ledger);

}  // namespace lightpath::migration

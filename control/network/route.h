// Routes and paths through a network, and the risks that they run.
#pragma once

#include <cstdint>
#include <vector>

#include "control/base/ids.h"
#include "control/network/grid.h"
#include "control/network/network.h"

namespace lightpath {

// Fibres with their slots, from source to destination, passing no node twice. Empty for no route.
using Route = std::vector<Hop>;

// A route before it has a channel.
using Path = std::vector<ArcId>;

Path PathOf(const Route& route);
Route OnSlot(const Path& path, Slot slot);
inline Route OnChannel(const Path& path, int channel) {
  return OnSlot(path, {static_cast<uint16_t>(channel), 1});
}
// From the destination back to the source.
Path Reversed(Path path);
Route Reversed(Route route);

int64_t Metres(const Network& network, const Route& route);

enum class TransitNodes : uint8_t { kLeaveOut, kInclude };

// The risks that cut the route, in ascending order. Its two ends are never among them.
std::vector<RiskId> RisksOf(const Network& network, const Route& route, TransitNodes nodes);

// Whether the routes are risk-disjoint: no single risk cuts both.
bool Diverse(const Network& network, const Route& a, const Route& b, TransitNodes nodes);

// Whether the routes need the same relay, or the same channel on some fibre. `either_way` counts
// the two fibres of a link as one, as is right if either route is two-way.
bool Overlap(const Route& a, const Route& b, bool either_way);

}  // namespace lightpath

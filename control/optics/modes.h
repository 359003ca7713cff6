// The physical-layer rules for a route: the width of its slot, the reach of its transceiver mode,
// and its relays (regenerators and converters).
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include <absl/status/status.h>

#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/network/route.h"
#include "lightpath/request.h"

namespace lightpath {

// Sets the demand's formats and centre. INVALID_ARGUMENT if the network cannot carry the signal.
absl::Status ResolveModes(const Network& network, const Signal& signal, Demand& demand);

// The narrowest mode that carries the signal over the route; null if there is none.
const Mode* ModeOf(const Network& network, const Signal& signal, const Route& route);

// Whether the mode carries the signal, fits the route's slot, and reaches.
bool Suits(const Network& network, const Mode& mode, const Signal& signal, const Route& route);
// Of the modes that carry the signal in a slot of this width; null if there is none.
const Mode* FurthestReaching(const Network& network, const Signal& signal, uint16_t width);

// What an arc uses up of a reach. One of unknown length is beyond every reach that has a limit.
inline int64_t TransparentLengthOf(const Network& network, ArcId arc) {
  constexpr int64_t kUnknown = 10'000'000'000;
  return network.metres(arc) == 0 ? kUnknown : network.metres(arc);
}
// The longest transparent segment in metres: the furthest that the light goes unregenerated.
int64_t LongestSegment(const Network& network, const Route& route);

enum class Conversion : uint8_t { kByRelays, kEverywhere };

// What is wrong with the widths, frequencies, relays or reach of a route; empty if nothing is.
std::string OpticalFault(const Network& network, const Demand& demand, const Route& route,
                         Conversion conversion = Conversion::kByRelays);

}  // namespace lightpath

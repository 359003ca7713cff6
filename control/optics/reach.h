// Whether light gets to the end of a route: within a mode's reach in kilometres, and with the
// signal quality that the mode needs. This is the one test of that, for the daemon, the planners
// and the simulator.
//
// A regenerator renews the signal, so each transparent segment is judged by itself. A converter
// changes nothing.
#pragma once

#include <cstdint>
#include <optional>

#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/network/route.h"

namespace lightpath {

// What an arc uses up of a reach. One of unknown length is beyond every reach that has a limit.
inline int64_t TransparentLengthOf(const Network& network, ArcId arc) {
  constexpr int64_t kUnknown = 10'000'000'000;
  return network.metres(arc) == 0 ? kUnknown : network.metres(arc);
}
inline bool Regenerates(const Network& network, Relay relay) {
  return relay.valid() && network.resource(relay.shelf()).kind == NodeResource::Kind::kRegenerators;
}
// The longest transparent segment in metres: the furthest that the light goes unregenerated.
int64_t LongestSegment(const Network& network, const Route& route);

// The verdict on the route's worst segment, in its worse direction if it is two-way. The mode must
// have a required OSNR, and the route must not be empty.
quality::Verdict QualityOf(const Network& network, quality::ModeId mode, bool two_way,
                           const Route& route);
// That segment, in that direction.
Path WorstSegment(const Network& network, quality::ModeId mode, bool two_way, const Route& route);

// Whether the demand's signal gets through in that format. An empty route passes.
bool Reaches(const Network& network, const Demand& demand, Format format, const Route& route);
bool Reaches(const Network& network, const Demand& demand, Format format, const Path& path);

// The narrowest format in which it gets through all of them, if there is one.
template <class... RoutesOrPaths>
std::optional<Format> NarrowestFormat(const Network& network, const Demand& demand,
                                      const RoutesOrPaths&... ways) {
  for (size_t i = 0; i < demand.format_count(); ++i) {
    const Format format = demand.format(i);
    if (!format.limited() || (Reaches(network, demand, format, ways) && ...)) return format;
  }
  return std::nullopt;
}

// Whether it gets through the route in some format that is at most so wide.
bool ReachesWithin(const Network& network, const Demand& demand, uint16_t width,
                   const Route& route);
// Whether the demand heeds signal quality, and the route does not work in its slot.
inline bool LacksQuality(const Network& network, const Demand& demand, const Route& route) {
  return demand.heeds_quality() && !route.empty() &&
         !ReachesWithin(network, demand, route.front().slot.width, route);
}

}  // namespace lightpath

// Which transceiver modes can carry a signal, which of them a route gets, and the physical-layer
// rules for a route's slots and relays (regenerators and converters).
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/status.h>

#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/network/route.h"
#include "control/optics/reach.h"
#include "lightpath/request.h"

namespace lightpath {

inline constexpr size_t kMaxModesOfSignal = 64;
inline constexpr double kMaxMarginDb = 50;

// Sets the demand's formats, centre and margin. INVALID_ARGUMENT if the network cannot carry the
// signal.
absl::Status ResolveModes(const Network& network, const Signal& signal, Demand& demand);
// The format of a mode in a slot of that width.
Format FormatOf(const Network& network, const Mode& mode, uint16_t width);
// Gives the demand these formats, narrowest first, without those that another makes needless.
void SetFormats(const Network& network, std::vector<Format> formats, Demand& demand);

// A route that was granted keeps its mode when its fibres get worse, so signal quality is ignored
// for the routes that a lightpath has already.
enum class Quality : bool { kIgnored, kHeeded };

// Whether the mode carries the request's signal, fits the route's slot, and reaches.
bool Suits(const Network& network, const Mode& mode, const LightpathRequest& request,
           const Route& route, Quality quality);
// The narrowest mode that carries the signal over the route; null if there is none.
const Mode* ModeOf(const Network& network, const LightpathRequest& request, const Route& route,
                   Quality quality = Quality::kHeeded);
// Of the modes that suit the route, the one that leaves most for other routes: the furthest
// reaching, and then the one with the greatest margin. `other`, if not empty, must suit it too if
// any mode allows that. Null if there is none.
const Mode* MostRobustMode(const Network& network, const LightpathRequest& request,
                           const Route& route, const Route& other,
                           Quality quality = Quality::kHeeded);
// The route's quality in the mode of that name; nothing unless that has a required OSNR.
std::optional<quality::Verdict> QualityIn(const Network& network, const std::string& mode,
                                          const LightpathRequest& request, const Route& route);

enum class Conversion : uint8_t { kByRelays, kEverywhere };

// What is wrong with the widths, frequencies, relays or length of a route; empty if nothing is.
std::string OpticalFault(const Network& network, const Demand& demand, const Route& route,
                         Conversion conversion = Conversion::kByRelays);

}  // namespace lightpath

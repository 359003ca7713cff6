// The transceiver mode of each of a lightpath's routes, and whether the route still has the signal
// quality that its mode needs.
//
// A new route always has. But a network file may say that a fibre has got worse, and that is never
// refused. Such a route is "infeasible". It is not switched to, and an infeasible backup is
// replaced. Traffic that is on it stays there, since a calculation alone should not cause a hit.
#pragma once

#include <optional>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// A route that `before` has too keeps its mode, if that still suits it, so that neither a restart
// nor a new mode in the network file touches a laser. The route in use keeps it even if infeasible.
RouteModes ChooseModes(const Network& network, const LightpathRequest& request,
                       const Reservation& reservation, const Reservation& before = {},
                       const RouteModes& modes_before = {},
                       std::optional<RouteRole> in_use = std::nullopt);

// Gives the lightpath those modes, and notes which of its routes are infeasible in them.
void SetModes(const State& state, Lightpath& lightpath, RouteModes modes);
// For routes that the lightpath has had on an earlier network, or before a restart.
void ReviseModes(const State& state, Lightpath& lightpath, const RouteModes& modes_before);
// Whether ReviseModes would change a mode, or which routes are infeasible, on that network.
bool WouldReviseModes(const Network& revised, const Lightpath& lightpath,
                      const Reservation& routes);

// Whether a window must leave the lightpath in its mode. A move may retune a 1+1 laser, but only
// one that is already in its most robust mode is sure to serve any backup that the window may
// choose.
bool KeepsMode(const State& state, const Lightpath& lightpath);

bool IsInfeasible(const State& state, const Lightpath& lightpath, RouteRole role);
// Such as: falls short by 1.25 dB in mode "200G", ... The route must be infeasible.
std::string DescribeShortfall(const State& state, const Lightpath& lightpath, RouteRole role);

}  // namespace lightpath::engine

// Questions about one lightpath at this moment. Nothing here changes anything.
#pragma once

#include <optional>
#include <vector>

#include <absl/status/status.h>

#include "control/engine/model/state.h"

namespace lightpath::engine {

bool IsCut(const State& state, const Route& route);
// Another lightpath is using its channels: a sharer, or the owner of borrowed ones.
bool IsTaken(const State& state, const Lightpath& lightpath, RouteRole role);
// Every cross-connect is confirmed, though a fibre may be cut.
bool IsConnected(const State& state, const Lightpath& lightpath, RouteRole role);
// It carries light, or can be made to.
bool IsUsable(const State& state, const Lightpath& lightpath, RouteRole role);
// A refusal that says why the route is not usable.
absl::Status WhyUnusable(const State& state, const Lightpath& lightpath, RouteRole role);

// The route that carries the traffic.
std::optional<RouteRole> ActiveRole(const State& state, const Lightpath& lightpath);
bool IsExposed(const State& state, const Lightpath& lightpath);
bool NeedsNewBackup(const State& state, const Lightpath& lightpath);

// No request, planned move or refusing device is at work on it, and no operator holds it.
bool IsAtRest(const State& state, const Lightpath& lightpath);
// The longest that a device of the route took over its last batch.
Duration BatchTime(const State& state, const Route& route);
// Whether its ends may switch to the working route, which a window's move may not after a fault or
// too near the close.
bool MaySwitch(const State& state, const Lightpath& lightpath);

// Where a lightpath can go when its route has failed, without a search.
struct SwitchTarget {
  RouteRole role;
  // On that route's channels, though their own working routes are whole. A failure outranks a wait
  // to restore or a manual switch, so they go home.
  std::vector<LightpathId> preempted;
};
std::optional<SwitchTarget> FindSwitchTarget(const State& state, const Lightpath& lightpath);

// Orders lightpaths that compete: by priority, then by age.
bool GoesBefore(const Lightpath* a, const Lightpath* b);

LightpathState StateOf(const State& state, const Lightpath& lightpath,
                       std::optional<RouteRole> active);
LightpathView ViewOf(const State& state, const Lightpath& lightpath);

}  // namespace lightpath::engine

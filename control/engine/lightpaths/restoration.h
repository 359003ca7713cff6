// Restoration (RFC 4427): finding new routes, called detours, for lightpaths that have no usable
// reserved route after a failure. The search itself is in routing/restoration.h.
#pragma once

#include <span>
#include <vector>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Detours for the lightpaths, planned together; empty for those that get none.
std::vector<Route> FindDetours(State& state, std::span<Lightpath* const> lightpaths);

// Plans detours for all of Agenda::stranded(), and switches to them.
void RestoreStranded(State& state);

}  // namespace lightpath::engine

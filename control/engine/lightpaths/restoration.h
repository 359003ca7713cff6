// Restoration (RFC 4427): finding new routes, called detours, for lightpaths that have no usable
// reserved route after a failure. The search itself is in routing/restoration.h.
#pragma once

#include <cstdint>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// The work for which restoration gathers lightpaths into one group, before it lights their detours.
inline int64_t GroupWork(const Settings& settings) { return 16 * settings.slice; }

// A job. It plans detours for all of Agenda::stranded(), a group at a time and highest priority
// first, and switches each group as soon as it is planned.
void RestoreStranded(State& state);

}  // namespace lightpath::engine

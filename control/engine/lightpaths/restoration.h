// Restoration (RFC 4427): finding new routes, called detours, for lightpaths that have no usable
// reserved route after a failure. The search itself is in routing/restoration.h.
#pragma once

#include <cstdint>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// The work for which restoration gathers lightpaths into one group, before it lights their detours.
inline int64_t GroupWork(const Settings& settings) { return 16 * settings.slice; }

// These are jobs. They plan detours a group at a time, highest priority first, and switch each
// group as soon as it is planned. The second is for all of Agenda::stranded(). It has a lane of its
// own, since a search that fails is the longest kind, and must not hold up the next cut's
// restoration.
void RestoreNewlyStranded(State& state);
void RetryStranded(State& state);

}  // namespace lightpath::engine

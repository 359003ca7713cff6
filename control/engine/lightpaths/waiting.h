// Requests that were blocked for lack of spectrum, and asked to wait (`wait_for_room` in the API).
#pragma once

#include <cstddef>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Limited because each is tried again whenever spectrum becomes free.
inline constexpr size_t kMaxWaiting = 1000;

void StartWaiting(State& state, Lightpath& lightpath);

// Stores these routes for a waiting lightpath, and then lights them. Its creation has been
// acknowledged already, so an obstacle does not roll it back: it is down until the obstacle goes.
void GrantRoutes(State& state, Lightpath& lightpath, const RoutePair& routes);

// For a job: grants it routes, if the router finds any now. It may be gone when this returns.
void RetryRouting(State& state, const Lightpath& waiting);

}  // namespace lightpath::engine

// Requests that were blocked, and asked to wait for room.
#pragma once

#include "control/engine/model/state.h"
#include "control/migration/snapshot.h"

namespace lightpath::engine {

// Each is tried again whenever capacity comes back.
inline constexpr size_t kMaxWaiting = 1000;

void StartWaiting(State& state, Lightpath& lightpath);

// Stores these routes for a waiting lightpath, and then lights them. It has been acknowledged, so
// an obstacle does not roll it back: it is down until that has gone.
void GiveRoom(State& state, Lightpath& lightpath, const RoutePair& routes);

// Gives it room, if there is any now.
void LookForRoom(State& state, Lightpath& lightpath);

}  // namespace lightpath::engine

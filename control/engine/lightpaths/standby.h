// The cross-connects that protection may ask for, which a slow device can prepare.
//
// They are all those of a lightpath's working and backup routes, whichever is in use. So the lists
// do not change at a switch-over, and what a reversion will need stays prepared. An unprotected
// lightpath is listed only while it is on a restoration path.
#pragma once

#include <cstddef>
#include <map>
#include <vector>

#include "control/engine/model/state.h"

namespace lightpath::engine {

using StandbyLists = std::map<NodeId, std::vector<CrossConnect>>;

// See Engine::ListStandby.
bool ListStandby(const State& state, size_t& cursor, StandbyLists& lists);

}  // namespace lightpath::engine

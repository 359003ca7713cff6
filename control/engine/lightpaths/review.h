// Background work on lightpaths: re-protection of those that have lost their backup, and first
// routes for those that wait for free spectrum.
#pragma once

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Does a few of the reviews that are due, so that a fault never waits long behind them.
void ReviewSome(State& state);

}  // namespace lightpath::engine

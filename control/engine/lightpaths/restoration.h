// The searches that follow a failure: detours for lightpaths that are down, and new backups for
// those that have lost theirs.
#pragma once

#include <span>
#include <vector>

#include "control/engine/model/state.h"
#include "control/routing/restoration.h"

namespace lightpath::engine {

// Detours for the lightpaths, planned together; empty for those that get none.
std::vector<Route> FindDetours(State& state, std::span<Lightpath* const> lightpaths);

// Plans detours for all of agenda.stranded, and takes them.
void RestoreStranded(State& state);

// Does a few of the background reviews, so that a fault never waits long behind them.
void ReviewSome(State& state);

}  // namespace lightpath::engine

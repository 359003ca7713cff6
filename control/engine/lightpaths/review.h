// Background work on lightpaths: re-protection of those that have lost their backup, and first
// routes for those that wait for free spectrum.
#pragma once

#include "control/engine/model/state.h"

namespace lightpath::engine {

// A job. It does the reviews on the agenda, and those that are added meanwhile.
void ReviewAll(State& state);

}  // namespace lightpath::engine

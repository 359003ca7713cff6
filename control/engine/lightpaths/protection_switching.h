// Keeps each lightpath on the route that it should be on.
#pragma once

#include <string>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Looks at one lightpath, takes its next step if it has one, and tells whoever should know. It acts
// on the present state alone, so a needless call does no harm.
void Evaluate(State& state, Lightpath& lightpath);

// Tells that the lightpath's reserved routes have changed.
void ReportRoutes(State& state, Lightpath& lightpath, std::string detail);

// Steers the urgent lightpaths, by priority, until none is left.
void EvaluateUrgent(State& state);

}  // namespace lightpath::engine

// An operator's commands to move a lightpath. Each is stored first; protection switching then
// carries it out, make-before-break.
#pragma once

#include <string>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// To the backup (a manual switch) or to the working route (a revert).
void OrderMove(State& state, const std::string& name, RouteRole goal, Answer answer);

// For a job: to new routes, which avoid these elements as well.
void Reroute(State& state, const std::string& name, const Elements& avoid, Answer answer);

}  // namespace lightpath::engine

// The protection switching logic: which route each lightpath's traffic should be on. Switch-over
// after a failure, manual switches and reversion are all decided here, in the order of requests
// that model/protection_state.h lays down.
#pragma once

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Takes the lightpath's next step, if it has one, and reports what has changed. It goes by the
// present state alone, so a needless call does no harm. It may destroy a departing lightpath.
void Evaluate(State& state, Lightpath& lightpath);

// Evaluates the lightpaths that are urgent, by priority, until none is left.
void EvaluateUrgent(State& state);

}  // namespace lightpath::engine

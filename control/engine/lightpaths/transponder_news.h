// What news of transponders means for the lightpaths. As in fault_handling.h, the caller then runs
// EvaluateUrgent.
#pragma once

#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Runs `news`, and follows up if that made the transponder reachable or unreachable.
void TrackReachability(State& state, TransponderId id, absl::FunctionRef<void()> news);
// The results of the two kinds of TransponderCall.
void OnTuningsRead(State& state, TransponderId id, absl::StatusOr<std::vector<Tuning>> table);
void OnTuned(State& state, TransponderId id, const absl::Status& result);

// If the lightpath's lasers are on its frequency already, in another mode that suits its route,
// makes that the route's mode. This is for light that was set up without this daemon knowing its
// mode, and must not be disturbed.
void AdoptMode(State& state, Lightpath& lightpath);

}  // namespace lightpath::engine

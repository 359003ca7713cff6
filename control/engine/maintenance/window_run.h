// One window's work: a snapshot for the optimiser, its plan, and one step after another. A fault or
// a step that no longer fits sends it back for a new snapshot.
#pragma once

#include <cstdint>

#include <absl/status/statusor.h>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Does whatever windows have to do by now, and sets the time to be called again.
void TendWindows(State& state);

// A dry run that is under way goes back to wait.
void StartRun(State& state, Serial serial);
// At start-up, once the devices have been read: takes up the window that was running, if one was.
void ResumeRun(State& state);

void TakePlan(State& state, uint64_t job, absl::StatusOr<migration::VerifiedPlan> plan);

}  // namespace lightpath::engine

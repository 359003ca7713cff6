// One step of a window's plan, on the real network.
//
// A lightpath takes its new routes at once, and keeps the one that it is on as its detour; steering
// then builds the new one, switches the ends and removes the old. The channels of the old routes
// and the new stay promised to the step throughout, so it can be undone until the ends have
// switched, and after a restart the lightpath can be given whichever side its light is on.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include <absl/status/statusor.h>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Empty at the end of the plan.
std::span<const migration::Move> NextStep(const Window& window);

// What a step takes on most devices, and the most that the next should on its own.
Duration UsualStepTime(const State& state);
Duration StepAllowance(const State& state, const Window& window);

// Says what has outdated it, if anything has.
absl::Status CheckNextStep(State& state, const Window& window);

// Keeps others off the channels of the window's next step, if that may have begun.
void Promise(State& state, const Window& window);
// Frees those of all earlier steps.
void RenewPromise(State& state);

// No ends switch that could not have finished by `deadline`.
absl::StatusOr<Step> BeginStep(State& state, const Window& window, Time deadline);

struct StepOutcome {
  bool made;
  bool smooth;
};
// Nothing while it is under way. With `halt`, it is undone if it still can be.
std::optional<StepOutcome> FollowStep(State& state, const Window& window, Step& step, bool halt);

// At start-up, once the devices have been read: takes up the step that was under way, on the side
// that its light is on. An outage that has begun is finished.
Step ResumeStep(State& state, const Window& window);
// Null for those that have gone.
std::vector<Lightpath*> MembersOf(const State& state, const Step& step);

}  // namespace lightpath::engine

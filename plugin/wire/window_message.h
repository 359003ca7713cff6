// The engine's windows and their moves as API messages, and back.
#pragma once

#include <absl/status/statusor.h>

#include "control/engine/interface/window.h"
#include "lightpath/v1/maintenance.pb.h"

namespace lightpath::wire {

// Output-only fields are ignored, and the others are checked to be known.
absl::StatusOr<WindowRequest> RequestOf(const v1::Window& message);
// Reads a stored window, with its output-only fields. Its plan is stored separately.
absl::StatusOr<engine::Window> WindowOf(const v1::Window& message);
// Leaves out the outages, which are in the plan.
void Fill(v1::Window& message, const engine::Window& window);

absl::StatusOr<WindowGoal> WindowGoalOf(v1::Window::Goal goal);
v1::Window::Goal GoalMessage(WindowGoal goal);
void Fill(v1::Usage& message, const migration::Usage& usage);

// INVALID_ARGUMENT if a route is not of this network.
absl::StatusOr<migration::Move> MoveOf(const Network& network, const v1::Move& message);
void Fill(v1::Move& message, const Network& network, const migration::Move& move);

void Fill(v1::WindowSpectrum& message, const engine::WindowPlan& plan);

}  // namespace lightpath::wire

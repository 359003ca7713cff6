// What news of links and devices means for the lightpaths.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Brings the link's closure in line with its health and its devices.
void UpdateClosure(State& state, LinkId link);
// Pauses the window that is running, if one is.
void NoteFault(State& state, std::string_view what, const std::string& name, std::string_view how);
void EvaluateAll(State& state);

// An idle backup's fate can wait; all else on the link is looked at now.
void WakeHolders(State& state, LinkId link);
// Links have opened to new routes.
void Reopened(State& state);

// The engine starts to act once it has heard from every device, or else at this time: a cut does
// not wait for the few devices that lag behind the others.
Time StartDeadline(const State& state);

// Call after a change to state.health that may have affected these links.
void UpdateLinks(State& state, std::span<const LinkId> links);

// Runs `news`, and follows up on any change in whether the node is reachable.
void TrackContact(State& state, NodeId node, absl::FunctionRef<void()> news);
void TakeReading(State& state, NodeId node, absl::StatusOr<std::vector<CrossConnect>> table);
void TakeOutcome(State& state, NodeId node, const absl::Status& result);

NetworkView SurveyOf(const State& state);

}  // namespace lightpath::engine

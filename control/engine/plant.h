// What news of links, devices and the network itself means for the lightpaths.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "control/engine/state.h"

namespace lightpath {

// An idle backup's fate can wait; all else on the link is looked at now.
void WakeHolders(State& state, LinkId link);
// Links have opened to new routes.
void Reopened(State& state);

// The engine starts to act once it has heard from every device, or else at this time: a cut does
// not wait for the few devices that lag behind the others.
Time StartDeadline(const State& state);
void BecomeReady(State& state);

// Call after a change to state.health that may have affected these links.
void UpdateLinks(State& state, std::span<const LinkId> links);

// Runs `news`, follows up on any change in whether the node is reachable, and steers.
void TrackContact(State& state, NodeId node, absl::FunctionRef<void()> news);
void TakeReading(State& state, NodeId node, absl::StatusOr<std::vector<CrossConnect>> table);
void TakeOutcome(State& state, NodeId node, const absl::Status& result);

// Moves to a revised network, unless it contradicts a lightpath.
absl::Status Revise(State& state, std::shared_ptr<const Network> network);

NetworkView SurveyOf(const State& state);

}  // namespace lightpath

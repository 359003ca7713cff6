// What news of links and devices means for the lightpaths. These functions update the conditions
// and put the lightpaths concerned on the agenda. The caller then runs EvaluateUrgent.
#pragma once

#include <span>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Brings the link's restrictions in line with its health and with its two devices.
void UpdateRestrictions(State& state, LinkId link);

void EvaluateAll(State& state);
// A lightpath that has only an idle backup on the link is reviewed in the background instead.
void EvaluateUsersOf(State& state, LinkId link);

// Call after a change to state.health that may have affected these links.
void UpdateLinks(State& state, std::span<const LinkId> links);

// Runs `news`, and follows up if that made the node's device reachable or unreachable.
void TrackReachability(State& state, NodeId node, absl::FunctionRef<void()> news);
void OnConnectionLimits(State& state, NodeId node, const std::vector<ConnectionLimit>& limits);
// The results of the two kinds of DeviceCall.
void OnDeviceRead(State& state, NodeId node, absl::StatusOr<std::vector<CrossConnect>> table);
void OnBatchApplied(State& state, NodeId node, const absl::Status& result);

// After a start or a reload: takes the links that are up or gone out of State::cuts.
void ForgetRepairedCuts(State& state);

}  // namespace lightpath::engine

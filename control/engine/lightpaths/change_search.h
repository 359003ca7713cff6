// The search for what a lightpath holds after a reroute or an update.
#pragma once

#include <optional>
#include <string>

#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/model/state.h"

namespace lightpath::engine {

// A reroute, if it has no update.
struct Change {
  std::string name;
  Elements avoid;
  std::optional<RoutePair> routes;  // To take as they are, if they are free.
  std::optional<LightpathUpdate> update;
};

// For a job. Nothing is changed, and the result holds until the next checkpoint. If the traffic has
// to move, the route that it is on is the detour, so that the move is a reversion like any other.
absl::StatusOr<Assignment> FindAssignment(State& state, const Change& change);

// Whether the two requests differ in anything that routes depend on.
bool AffectsRoutes(const LightpathRequest& a, const LightpathRequest& b);

}  // namespace lightpath::engine

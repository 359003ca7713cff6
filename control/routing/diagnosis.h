#pragma once

#include <functional>

#include <absl/status/status.h>

#include "control/network/demand.h"
#include "control/routing/router.h"
#include "control/spectrum/conditions.h"

namespace lightpath::routing {

// Explains why `router.Find(demand)` returned `failed`, with a Refusal that names the bottleneck.
//
// It repeats the search at each level of Relaxation, and blames the first kind of obstacle whose
// removal yields a route. That costs up to three more searches, and a few to find the bottleneck.
// For a demand that needs one tuning, one more search tells whether that need is the obstacle.
absl::Status Diagnose(Router& router, const Conditions& conditions, const Demand& demand,
                      const RoutingResult& failed,
                      const std::function<bool(NodeId)>& is_unreachable);

}  // namespace lightpath::routing

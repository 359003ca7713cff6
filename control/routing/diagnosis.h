#pragma once

#include <functional>

#include <absl/status/status.h>

#include "control/network/demand.h"
#include "control/routing/router.h"
#include "control/spectrum/conditions.h"

namespace lightpath::routing {

// Explains why `router.Find(demand)` came back as `failed`, with a Refusal that names the
// bottleneck. It searches again with one kind of obstacle after another wished away, and blames
// the first whose absence helps.
absl::Status Diagnose(Router& router, const Conditions& conditions, const Demand& demand,
                      const RoutingResult& failed, const std::function<bool(NodeId)>& is_away);

}  // namespace lightpath::routing

#pragma once

#include <cstdint>

#include "control/routing/policy.h"
#include "control/simulation/scenario.h"
#include "control/simulation/traffic.h"

namespace lightpath::simulation {

// Plays the calls against the daemon's router and ledger, from an empty network.
//
// For set-up times, the controller stands at the node whose furthest other is nearest. A request
// travels there, queues, and is dealt with; all nodes of its route are then programmed at once, and
// the answer travels back. Each call is routed as of the moment that it arises.
void SimulateCentral(const Scenario& scenario, const routing::Policy& policy, uint64_t seed,
                     Arrivals& arrivals, Scorecard& card);

}  // namespace lightpath::simulation

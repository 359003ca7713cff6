#pragma once

#include <cstdint>

#include "control/routing/policy.h"
#include "control/simulation/scenario.h"
#include "control/simulation/traffic.h"

namespace lightpath::simulation {

// Simulates centralised control: offers the calls to the daemon's own router and ledger, starting
// from an empty network.
//
// For set-up times, the controller stands at the centre of the network, the node whose greatest
// distance to any other is least. A request travels there, queues and is processed. All nodes of
// its route are then programmed in parallel, and the answer travels back. Each call is routed on
// the state of the network at its arrival time.
void SimulateCentral(const Scenario& scenario, const routing::Policy& policy, uint64_t seed,
                     Arrivals& arrivals, Scorecard& card);

}  // namespace lightpath::simulation

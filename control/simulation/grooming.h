#pragma once

#include <cstdint>

#include "control/routing/policy.h"
#include "control/simulation/scenario.h"
#include "control/simulation/traffic.h"

namespace lightpath::simulation {

// As SimulateCentral, but the calls are circuits of the scenario's sizes in Gb/s, which the
// daemon's groomer puts on lightpaths of that capacity. Nodes that count their add/drop ports have
// only those.
void SimulateGrooming(const Scenario& scenario, double capacity_gbps, const routing::Policy& policy,
                      uint64_t seed, Arrivals& arrivals, Scorecard& card);

}  // namespace lightpath::simulation

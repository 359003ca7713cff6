#pragma once

#include <cstdint>

#include "control/routing/policy.h"
#include "control/simulation/scenario.h"
#include "control/simulation/traffic.h"

namespace lightpath::simulation {

// Like SimulateCentral, but each call is a circuit, with the scenario's size as its rate in Gb/s.
// The daemon's groomer puts the circuits on lightpaths of the given capacity. A node that lists or
// counts its add/drop ports can end only so many lightpaths.
void SimulateGrooming(const Scenario& scenario, double capacity_gbps, const routing::Policy& policy,
                      uint64_t seed, Arrivals& arrivals, Scorecard& card);

}  // namespace lightpath::simulation

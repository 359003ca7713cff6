#pragma once

#include <cstdint>

#include "control/simulation/scenario.h"
#include "control/simulation/traffic.h"

namespace lightpath::simulation {

// Simulates distributed signalling with forward reservation (Bandyopadhyay, "Dissemination of
// Information in Optical Networks", sections 5.4.2 and 8.3.5), starting from an empty network. The
// scenario must have a timing, and no class with a backup.
//
// A request follows the shortest path of the intact network. On each fibre it locks every channel
// that has been free all the way so far. The destination picks the lowest, and the response
// releases the others on its way back. A request that finds no channel returns the same way, and is
// sent again up to `retries` times.
//
// Only the nodes next to a cut know of it. There the request is deflected to the neighbour that is
// nearest to the destination, and follows that node's shortest path. It never passes a node twice,
// and uses no relay.
void SimulateSignalling(const Scenario& scenario, int retries, uint64_t seed, Arrivals& arrivals,
                        Scorecard& card);

}  // namespace lightpath::simulation

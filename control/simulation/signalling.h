#pragma once

#include <cstdint>

#include "control/simulation/scenario.h"
#include "control/simulation/traffic.h"

namespace lightpath::simulation {

// Plays the calls against distributed signalling (textbook, sections 5.4.2 and 8.3.5), from an
// empty network. The scenario must have its timing, and no backups.
//
// A request follows the shortest route of the whole network, and on each fibre locks every channel
// that is still open to it. The destination takes the lowest, and the response frees the others on
// its way back. A request that finds no channel goes back the same way, and is sent again up to
// `retries` times. Only the nodes beside a cut know of it: there the request turns to the neighbour
// that is nearest to the destination, and goes on by that node's own route. It never passes a node
// twice, and takes no relay.
void SimulateSignalling(const Scenario& scenario, int retries, uint64_t seed, Arrivals& arrivals,
                        Scorecard& card);

}  // namespace lightpath::simulation

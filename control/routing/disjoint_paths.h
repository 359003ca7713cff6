#pragma once

#include <array>
#include <optional>
#include <vector>

#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/routing/available_spectrum.h"

namespace lightpath::routing {

// The two paths of least total cost that share no link, nor a transit node if the demand is
// node-diverse. They use only arcs that have some channel available. Risk groups, wavelength
// continuity, length and nodes to pass are ignored. So a pair is only a candidate, but if there is
// none, then no protected lightpath exists.
//
// This is Suurballe's problem (1974), solved as two augmentations of a minimum-cost flow. As in
// Bhandari's variant, the second search runs over negative arcs, here by Bellman-Ford with a queue.
// It takes O(nm) at worst for n nodes and m arcs.
std::optional<std::array<Path, 2>> DisjointPaths(const Network& network, const Demand& demand,
                                                 AvailableSpectrum& available);

}  // namespace lightpath::routing

#pragma once

#include <array>
#include <optional>
#include <vector>

#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/routing/available_spectrum.h"

namespace lightpath::routing {

// The two paths of least total cost that share no link, nor a transit node if the demand is
// node-diverse, over the arcs that have any channel on offer. Risk groups, continuity, length and
// nodes to pass are ignored: the pair is a suggestion, but its absence is a proof.
//
// Suurballe's method, as two augmentations of a least-cost flow.
std::optional<std::array<Path, 2>> DisjointPaths(const Network& network, const Demand& demand,
                                                 AvailableSpectrum& available);

}  // namespace lightpath::routing

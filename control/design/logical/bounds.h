#pragma once

#include "control/design/problem/design.h"

namespace lightpath::design {

// What no design can beat, by counting: the lightpaths or the congestion of one that carries
// everything, or the traffic that is left uncarried.
//
// A node's traffic must pass its own lightpaths. And only so much traffic can have a lightpath from
// end to end, so the rest loads two at least.
double CountingBound(const Problem& problem);

}  // namespace lightpath::design

#pragma once

#include "control/design/problem/design.h"

namespace lightpath::design {

// A lower bound on the goal's score, by counting. For lightpaths and congestion, it covers the
// designs that carry everything.
//
// It uses two facts. A node's traffic must pass that node's own lightpaths. And only so much
// traffic can have a direct lightpath, so the rest loads at least two. It costs a sort of the
// traffic matrix.
double CountingBound(const Problem& problem);

}  // namespace lightpath::design

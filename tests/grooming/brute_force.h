// The best design of a tiny problem, by trying every topology.
#pragma once

#include <functional>
#include <vector>

#include "control/design/problem/design.h"

namespace lightpath::design {

using CanLight = std::function<bool(const std::vector<Ends>&)>;

// The best score. It is infinite if the goal is to carry everything and that cannot be done.
// Unsplit flows try every chain of lightpaths, and split ones are routed by the node-arc LP.
double BruteForce(const Problem& problem, const CanLight& can_light);

// Whether each lightpath can have a working route and a shared backup on a ring of the problem's
// nodes.
bool FitsOnRing(const Problem& problem, const std::vector<Ends>& lightpaths, int channels);

}  // namespace lightpath::design

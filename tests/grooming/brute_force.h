// The best design of a tiny brief, by trying every topology.
#pragma once

#include <functional>
#include <vector>

#include "control/design/problem/design.h"

namespace lightpath::design {

using CanLight = std::function<bool(const std::vector<Ends>&)>;

// Its score; infinite if the goal is to carry everything and that cannot be done. Whole flows try
// every chain, and split ones take the node-arc LP.
double BruteForce(const Problem& brief, const CanLight& can_light);

// Whether each can have a working route and a shared backup on a ring of the brief's nodes.
bool FitsOnRing(const Problem& brief, const std::vector<Ends>& lightpaths, int channels);

}  // namespace lightpath::design

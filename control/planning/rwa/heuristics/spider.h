#pragma once

#include <absl/status/statusor.h>

#include "control/planning/rwa/instance/instance.h"

namespace lightpath::planning::rwa {

// An optimal plan on a path, a star or a spider, in polynomial time. A spider is a tree in which at
// most one node, the head, has more than two links. The plan needs as many wavelengths as the
// fullest fibre has lightpaths.
//
// The lightpaths through the head are the edges of a bipartite graph, from the leg that they enter
// by to the leg that they leave by. König's method colours those edges. The other lightpaths then
// get channels by first fit, in order of their distance from the head.
//
// It needs free spectrum and one-way connections; on a path they may instead all be two-way.
// INVALID_ARGUMENT says why it does not apply.
absl::StatusOr<Plan> ColourSpider(const Instance& instance);

}  // namespace lightpath::planning::rwa

#pragma once

#include <absl/status/statusor.h>

#include "control/planning/rwa/instance/instance.h"

namespace lightpath::planning::rwa {

// The fewest wavelengths on a path, a star or a spider (a tree in which at most one node, the head,
// has more than two links). They equal the congestion.
//
// The lightpaths through the head are the edges of a bipartite graph, from the leg that they come
// in on to the leg that they leave by, which König's method colours. The others then fit first, in
// order of their distance from the head.
//
// INVALID_ARGUMENT says why it does not apply. It needs free spectrum, and one-way connections; on
// a path they may instead all be two-way.
absl::StatusOr<Plan> ColourSpider(const Instance& instance);

}  // namespace lightpath::planning::rwa

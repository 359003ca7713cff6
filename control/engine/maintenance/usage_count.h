// The figures that a window reports, counted on the live network.
#pragma once

#include <cstddef>

#include "control/engine/model/state.h"
#include "control/migration/usage.h"

namespace lightpath::engine {

// The spectrum in use, and the number of lightpaths with each deficit. It visits every lightpath.
migration::Usage CountUsage(const State& state);

// The count for Deficit::kDraining alone. It visits only the lightpaths on drained links.
size_t CountDraining(const State& state);

// The lightpaths that have routes, among those with serial numbers up to `last`.
size_t CountRouted(const State& state, Serial last);

}  // namespace lightpath::engine

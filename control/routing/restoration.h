// Dynamic restoration: detours (restoration paths) for the lightpaths that a failure has left
// without a route.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "control/network/demand.h"
#include "control/network/route.h"
#include "control/routing/router.h"

namespace lightpath::routing {

// A lightpath in the ledger that has no usable route.
struct Stranded {
  LightpathId id;
  Demand demand;
  uint32_t priority = 0;
};

// Finds detours for as many lightpaths as it can, counting higher priorities first. The others get
// an empty route. The ledger is not changed.
//
// A detour takes free channels and the lightpath's own, never another's reservation. Where its
// own backup shares a channel with another lightpath, it takes that only if it must. It keeps as
// much of the working route as it can, since those nodes need no new cross-connects. If the
// daemon retunes the ends, it takes the working route's slot at equal cost. For ends that cannot be
// retuned, the caller limits the demand with KeepTuning.
//
// The problem is NP-hard, and this is a heuristic with ejection chains. Each lightpath is placed in
// turn, if need be by ejecting detours that can then be placed elsewhere, much like an augmenting
// path in bipartite matching. While some are left out, other orders are tried. The number of
// searches is linear in the number of lightpaths, and each search first excludes all detours placed
// so far.
std::vector<Route> PlanDetours(Router& router, std::span<const Stranded> stranded);

}  // namespace lightpath::routing

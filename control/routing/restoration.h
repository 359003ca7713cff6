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

// Detours for as many as possible, counting higher priorities first; empty for the others. A detour
// takes free channels and the lightpath's own, never another's reservation, and keeps as much of
// the working route as it can, since those nodes need no rewriting. The ledger is not changed.
//
// The problem is NP-hard. Each lightpath in turn is placed, if need be by ejecting others that can
// then be placed elsewhere (the augmenting paths of bipartite matching, with routes for edges).
// While some are left out, other orders are tried, within a budget linear in their number.
std::vector<Route> PlanDetours(Router& router, std::span<const Stranded> stranded);

}  // namespace lightpath::routing

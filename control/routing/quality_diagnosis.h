#pragma once

#include <optional>

#include "control/optics/shortfall.h"
#include "control/routing/router.h"

namespace lightpath::routing {

// For a demand that has routes only if signal quality is ignored: the shortfall of the routes that
// come closest to working, at that relaxation. Of a pair, it is the worse route's. It takes up to a
// dozen searches, by bisection on the margin. `unlimited` are routes found without any limit.
// Nothing if a reach in kilometres is the obstacle.
std::optional<Shortfall> LeastShortfall(Router& router, const Demand& demand, Relaxation relaxation,
                                        const RoutingResult& unlimited);

}  // namespace lightpath::routing

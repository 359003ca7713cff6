// What a move must satisfy. The planner asks this of a copy of the network, and the engine asks it
// again of the real one, just before it acts.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "control/migration/snapshot.h"

namespace lightpath::migration {

// The kind of move that takes a lightpath from its reservation to those routes, if no other
// lightpath is in the way. `active` is the route that carries its traffic.
Move::Kind KindOf(const Reservation& reservation, std::optional<RouteRole> active,
                  const RoutePair& to);

// One lightpath's part in a step.
struct MovingLightpath {
  LightpathId id;
  const RoutePair* to;
  std::optional<RouteRole> active;
};
using DemandNow = absl::FunctionRef<Demand(LightpathId)>;

// Whether all the lightpaths could have their new routes at once, by reservation_rules.h, whatever
// the state of the equipment. The ledger ends as it began. An error is FAILED_PRECONDITION, and
// starts with "it" or "its".
absl::Status CheckReservations(Ledger& ledger, const Conditions& conditions,
                               std::span<const MovingLightpath> movers, DemandNow demand_of);

// The same, and also that the new routes can be lit now, that they have the signal quality, that
// their ends can be tuned to them, and that no lightpath loses its backup. Returns the kind of each
// move.
absl::StatusOr<std::vector<Move::Kind>> CheckStep(Ledger& ledger, const Conditions& conditions,
                                                  std::span<const MovingLightpath> movers,
                                                  DemandNow demand_of);

}  // namespace lightpath::migration

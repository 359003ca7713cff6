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

// The claims of others that keep a lightpath from holding one of these routes.
std::vector<Claim> InTheWay(const Ledger& ledger, LightpathId id, const SharingClass& sharing,
                            const RoutePair& routes, RouteRole role);

// What it would take to get from one holding to those routes, with nobody else in the way.
Move::Kind KindOf(const Reservation& reservation, std::optional<RouteRole> active,
                  const RoutePair& to);

// One lightpath's part in a step.
struct MovingLightpath {
  LightpathId id;
  const RoutePair* to;
  std::optional<RouteRole> active;
};
using DemandNow = absl::FunctionRef<Demand(LightpathId)>;

// Whether all could hold their new routes at once, going by the reservations and constraints alone.
// The ledger ends as it began. An error is FAILED_PRECONDITION, and starts with "it" or "its".
absl::Status CheckBooks(Ledger& ledger, const Conditions& conditions,
                        std::span<const MovingLightpath> movers, DemandNow demand_of);

// The same, and also that the new routes can be lit now, and that nobody loses a backup. Returns
// the kind of each move.
absl::StatusOr<std::vector<Move::Kind>> CheckStep(Ledger& ledger, const Conditions& conditions,
                                                  std::span<const MovingLightpath> movers,
                                                  DemandNow demand_of);

}  // namespace lightpath::migration

// Whether a reservation is legal. Routes that do not come from the router are checked here: those
// given in a request, proposed by the optimiser, read from the store or found lit on the devices.
//
// An error is FAILED_PRECONDITION. Its message starts with "its", for the caller to put the
// lightpath's name before it.
#pragma once

#include <vector>

#include <absl/status/status.h>

#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/optics/modes.h"
#include "control/spectrum/conditions.h"
#include "control/spectrum/ledger.h"

namespace lightpath {

// "working route", "backup" or "detour".
const char* NameOf(RouteRole role);

// --- Rules for one lightpath by itself. An empty route breaks none of them.

// Each route leads from the source to the destination without a loop, on channels of the grid that
// are not reserved, and has no OpticalFault. A backup belongs to a class that has one, and shares
// no risk and no relay with the working route. Routes must pass this before they enter a ledger.
absl::Status CheckRoutes(const Network& network, const Demand& demand,
                         const Reservation& reservation,
                         Conversion conversion = Conversion::kByRelays);

// The same, but the two routes may share a risk group. That can come to be known after they were
// chosen, and a stored lightpath must still load.
absl::Status CheckRoutesIgnoringGroups(const Network& network, const Demand& demand,
                                       const Reservation& reservation,
                                       Conversion conversion = Conversion::kByRelays);

// Each route honours the demand's constraints. A route that is the same in `before` is exempt,
// since a constraint such as diversity from another lightpath applies only when a route is chosen.
absl::Status CheckConstraints(const Network& network, const Demand& demand,
                              const Reservation& reservation, const Reservation& before = {});

// CheckRoutes and CheckConstraints.
absl::Status CheckReservation(const Network& network, const Demand& demand,
                              const Reservation& reservation);

// If the demand needs one tuning, every route has the same slot at both ends, and it is the working
// route's. This applies only when routes are chosen. It is no part of CheckReservation, since a
// stored lightpath that breaks it must still load.
absl::Status CheckTuning(const Demand& demand, const Reservation& reservation);

// That route has the signal quality that one of the demand's modes needs. This too applies only
// when a route is chosen, since fibres may get worse under it.
absl::Status CheckQuality(const Network& network, const Demand& demand, const RoutePair& routes,
                          RouteRole role);

// --- Rules among lightpaths.

// The claims of other lightpaths that keep `id` from choosing one of these routes, by the table in
// sharing.h. Those that would only suspend the route are included.
std::vector<Claim> Conflicts(const Ledger& ledger, LightpathId id, const SharingClass& sharing,
                             const RoutePair& routes, RouteRole role);

// The working route and the backup that the ledger holds for `id` obey the rules of sharing, and
// agree with all other routes on the turns at whole-fibre switches. A route may be suspended.
absl::Status CheckCoexistence(const Ledger& ledger, LightpathId id);

// --- The state of the equipment.

enum class DrainedLinks : bool { kRefuse, kAllow };

// The route that the ledger holds for `id` could be lit now: it uses no link that is cut, drained
// or next to an unreachable device, and no channel that is foreign, stuck or activated by another.
absl::Status CheckAvailable(const Ledger& ledger, const Conditions& conditions, LightpathId id,
                            RouteRole role, DrainedLinks drained = DrainedLinks::kRefuse);

// All the rules, for the routes of a lightpath that has no reservation so far. `unused` is an id
// under which the ledger holds nothing; the ledger ends as it began.
absl::Status CheckNewReservation(Ledger& ledger, const Conditions& conditions, LightpathId unused,
                                 const Demand& demand, const RoutePair& routes);

}  // namespace lightpath

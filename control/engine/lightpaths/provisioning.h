// Turns the choice of a lightpath's route into claims in the ledger and wants in the fabric.
#pragma once

#include <optional>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Connects the ends to `selected`, and keeps the transit nodes of `standby` lit too. A detour that
// is neither is given up. Borrowers of the channels taken or freed are steered in turn.
void SelectRoute(State& state, Lightpath& lightpath, RouteRole selected,
                 std::optional<RouteRole> standby = std::nullopt);

// Replaces the lightpath's detour, and connects the ends to it.
void TakeDetour(State& state, Lightpath& lightpath, Route detour);

// Replaces all that the lightpath holds. The fabric is not told until the next Connect.
void Rehold(State& state, Lightpath& lightpath, Reservation reservation);

}  // namespace lightpath::engine

// Changes to a lightpath's routes, and to which of them is in use. These functions keep the
// protection state, the ledger and the reconciler in agreement; nothing else changes a route.
#pragma once

#include "control/engine/model/state.h"

namespace lightpath::engine {

// --- The transitions of ProtectionState, each followed by Provision.

void SelectRoute(State& state, Lightpath& lightpath, RouteRole role);
void BeginMove(State& state, Lightpath& lightpath, RouteRole goal);
void SwitchEnds(State& state, Lightpath& lightpath);

// Tells the reconciler which cross-connects the lightpath needs, if that may have changed. A backup
// is activated while it is in use, and a detour that is not in use is given up. Extra traffic on
// the channels that are taken or freed is evaluated in turn.
void Provision(State& state, Lightpath& lightpath);

// The part of Provision that tunes the transponders. It is needed by itself when modes or cabling
// change under routes that stay.
void ProvisionTransceivers(State& state, Lightpath& lightpath);

// Gives the lightpath a new detour, and selects it. Its reserved routes stay.
void TakeDetour(State& state, Lightpath& lightpath, Route detour);

// The one way to change a lightpath's reserved routes. `selected` is the role that the route with
// the traffic has in the new reservation. Devices are not told before the next Provision.
//
// Without `on_stored`, the change is final, and is stored soon. With it, the change is stored now,
// and the old channels are held until that write ends. If it fails, the old reservation comes back,
// unless the new routes have been provisioned meanwhile or the old ones are no longer legal. Then
// `on_stored` is called.
void ReplaceReservation(State& state, Lightpath& lightpath, Reservation reservation,
                        RouteRole selected, State::AfterStore on_stored = nullptr);

// A lightpath's request, with the routes that go with it.
struct Assignment {
  LightpathRequest request;
  Reservation reservation;
  RouteRole selected = RouteRole::kWorking;
  bool detour_predates_request = false;
  std::optional<RouteModes> modes;  // Chosen afresh, if absent.

  friend bool operator==(const Assignment&, const Assignment&) = default;
};

Assignment AssignmentOf(const State& state, const Lightpath& lightpath);

// Like ReplaceReservation with `on_stored`, but the request changes too, and comes back with the
// old routes.
void Reassign(State& state, Lightpath& lightpath, Assignment assignment,
              State::AfterStore on_stored);

// The rules that a lightpath's routes obey at all times, whatever has come to be known since they
// were chosen.
absl::Status CheckHeldRoutes(const Network& network, const LightpathRequest& request,
                             Reservation reservation, bool detour_predates_request);

}  // namespace lightpath::engine

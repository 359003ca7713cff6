// The rules of routing, written again in the plainest way, to judge the real code by.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/spectrum/ledger.h"
#include "control/spectrum/request.h"

namespace lightpath::oracle {

// Every path without a loop on every channel that is not reserved.
std::vector<Route> AllRoutes(const Network& network, NodeId source, NodeId destination, int width);

// The names of the links and groups of a route and, if asked, of its transit nodes.
std::set<std::string> Risks(const Network& network, const Route& route, bool with_nodes);
bool ShareRisk(const Network& network, const Route& a, const Route& b, bool with_nodes);

bool Collide(const Route& a, bool a_two_way, const Route& b, bool b_two_way);
// Whether two lightpaths need one fibre to go two ways at a switch of whole fibres.
bool SplitFibre(const Network& network, const Route& a, bool a_two_way, const Route& b,
                bool b_two_way);
bool Obeys(const Network& network, const Demand& demand, const Route& route);

// Whether `a` may reserve its route in that role beside all that `b` has reserved.
bool MayCoexist(const Network& network, const Reservation& a, RouteRole role, const Reservation& b);

// Whether the route has the narrowest width that reaches, and changes frequency only as its relays
// can.
// The slot must be as narrow as the route allows, unless `width` says otherwise.
enum class Width : uint8_t { kNarrowest, kAtLeast };
enum class Noise : uint8_t { kHeeded, kIgnored };
bool CanBeLit(const Network& network, const LightpathRequest& request, const Route& route,
              Width width = Width::kNarrowest, Noise noise = Noise::kHeeded);
// Whether each transparent segment has the signal quality for that mode, in each direction in use.
bool HasQuality(const Network& network, const LightpathRequest& request, const Mode& mode,
                const Route& route);
// Every route for which CanBeLit holds, with every choice of channels and relays.
std::vector<Route> AllLitRoutes(const Network& network, const LightpathRequest& request);

}  // namespace lightpath::oracle

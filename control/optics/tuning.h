// Whether the transceivers at a lightpath's ends can follow it from one route to another.
#pragma once

#include <string>

#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/network/route.h"
#include "lightpath/request.h"

namespace lightpath {

// The tunability of one end. A port that is not chosen yet (an empty name) counts as the node's
// least restrictive kind, so that a search without ports rules out nothing that some port allows.
Tunability TunabilityOfEnd(const Network& network, NodeId node, const std::string& port);
// What two ends allow a lightpath of that class.
Retuning RetuningOf(Tunability source, Tunability destination, Protection protection);
// The same, from what is cabled to the request's ports.
Retuning RetuningOf(const Network& network, const LightpathRequest& request);

// Whether the ends need no new frequency or width to go from one route to the other.
inline bool SameTuning(const Route& a, const Route& b) {
  return a.empty() || b.empty() ||
         (a.front().slot == b.front().slot && a.back().slot == b.back().slot);
}

// Whether the route has one slot at both ends. Only a regenerator or converter can make them
// differ.
inline bool HasOneTuning(const Route& route) {
  return route.empty() || route.front().slot == route.back().slot;
}

uint64_t CentreOf(const Network& network, Slot slot);

// Limits the demand to the frequency and the format that `reference` has at its source. It does
// nothing if that route is empty.
void KeepTuning(const Network& network, const Route& reference, Demand& demand);

}  // namespace lightpath

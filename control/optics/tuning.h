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

// Routes that need one tuning need one mode too. This is true if the working route has its signal
// quality only in modes in which the backup has not.
bool LacksCommonMode(const Network& network, const Demand& demand, const Route& working,
                     const Route& backup);

// Limits the demand to the slot that `reference` has at its source and, if it needs one tuning, to
// the modes in which that route works. It does nothing if that route is empty.
void KeepTuning(const Network& network, const Route& reference, Demand& demand);
// After that, limits it to the mode of this name, if there is one.
void KeepMode(const Network& network, const std::string& mode, Demand& demand);

}  // namespace lightpath

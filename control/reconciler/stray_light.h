#pragma once

#include <string>
#include <vector>

#include "control/network/network.h"
#include "control/network/route.h"
#include "control/reconciler/reconciler.h"

namespace lightpath::reconciler {

// One way through the devices, from an add port to a drop port.
struct Light {
  NodeId source;
  std::string source_port;
  NodeId destination;
  std::string destination_port;
  Route route;  // Empty if it is not a route that the daemon could have lit.
  // It passes only switches of whole fibres, so nothing tells its slot, and the route's is void.
  bool any_slot = false;
};

// The unbroken ways that pass through at least one stray cross-connect.
std::vector<Light> TraceStrays(const Network& network, const Reconciler& reconciler);

}  // namespace lightpath::reconciler

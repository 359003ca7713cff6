#pragma once

#include <string>
#include <vector>

#include "control/network/network.h"
#include "control/network/route.h"
#include "control/reconciler/reconciler.h"

namespace lightpath::reconciler {

// A chain of cross-connects found on the devices, from an add port to a drop port.
struct TracedLight {
  NodeId source;
  std::string source_port;
  NodeId destination;
  std::string destination_port;
  Route route;  // Empty if it is not a route that the daemon could have lit.
  // It passes only switches of whole fibres, so its slot is unknown. Ignore the slot in `route`.
  bool any_slot = false;
};

// The complete chains that include at least one stray cross-connect.
std::vector<TracedLight> TraceStrays(const Network& network, const Reconciler& reconciler);

}  // namespace lightpath::reconciler

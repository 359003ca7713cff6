// Choosing a lightpath's add/drop ports.
//
// The choice matters for routing only where ports are in add/drop groups: a group passes each
// frequency once, so one group may leave a demand a channel where another does not. Ports of the
// same group are interchangeable.
#pragma once

#include <string>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/spectrum/ports.h"
#include "lightpath/request.h"

namespace lightpath::routing {

// Whether a port that no lightpath has taken can be used. Foreign cross-connects may rule it out.
using PortFilter = absl::FunctionRef<bool(NodeId, const std::string&, Sides)>;

// Fills in the ports that the request leaves open, and their groups in the demand. It tries the
// first free port of each group at the source with that of each group at the destination, until
// `fits` accepts the demand, so it may call `fits` once for each pair of groups.
//
// Returns false, with the first pair filled in, if `fits` accepts none. Returns a refusal with
// Reason::kNoPort if an end has no port to try. It does not take the ports.
absl::StatusOr<bool> AssignPorts(const Network& network, const Ports& ports, PortFilter usable,
                                 LightpathRequest& request, Demand& demand,
                                 absl::FunctionRef<bool(const Demand&)> fits);

}  // namespace lightpath::routing

// Choosing a lightpath's add/drop ports.
//
// The choice matters for routing. An add/drop group passes each frequency once, so one
// group may leave a demand a channel where another does not. And a port with a transponder can be
// retuned, where another port of the node perhaps cannot. A device's connection limits may tell
// ports apart too. Ports that are alike in all this are of one kind, and are interchangeable.
//
// There are two ways to choose. AssignPorts is for a lightpath that is routed at once, so that each
// choice can be tried. RoundRobinPorts is for many lightpaths that are routed together afterwards.
#pragma once

#include <string>

#include <absl/functional/function_ref.h>
#include <absl/status/statusor.h>

#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/spectrum/connection_limits.h"
#include "control/spectrum/ports.h"
#include "lightpath/request.h"

namespace lightpath::routing {

// Whether a port that no lightpath has taken can be used. Foreign cross-connects may rule it out.
using PortFilter = absl::FunctionRef<bool(NodeId, const std::string&, Sides)>;

// Fills in the ports that the request leaves open, and the demand's groups and retuning. It tries
// the first free port of each kind at the source with that of each kind at the destination, until
// `fits` accepts the demand, so it may call `fits` once for each pair of kinds. Ports with a
// transponder come first.
//
// Returns false, with the first pair filled in, if `fits` accepts none. Returns a refusal with
// Reason::kNoPort if an end has no port to try. It does not take the ports.
absl::StatusOr<bool> AssignPorts(const Network& network, const Ports& ports,
                                 const ConnectionLimits& limits, PortFilter usable,
                                 LightpathRequest& request, Demand& demand,
                                 absl::FunctionRef<bool(const Demand&)> fits);

// Spreads lightpaths evenly over each node's add/drop groups. With groups g and h, the lightpaths
// that end at the node get g1, h1, g2, h2 and so on. Nodes without groups are left alone, since
// their ports do not limit a plan.
class RoundRobinPorts {
 public:
  // The network must outlive it.
  explicit RoundRobinPorts(const Network& network);

  // Takes the ports that a request names already. INVALID_ARGUMENT unless it has a free port of a
  // group at each end that has groups; a good port at its other end is taken all the same.
  absl::Status Take(const LightpathRequest& request);

  // Chooses and takes a port at each end that has groups, and clears the port at any other end.
  // INVALID_ARGUMENT if a node has none left.
  absl::Status Assign(LightpathRequest& request);

 private:
  absl::StatusOr<std::string> TakeNext(NodeId node, Sides sides);

  const Network& network_;
  Ports ports_;
  IdVector<NodeId, size_t> next_group_;  // Modulo the number of groups.
};

}  // namespace lightpath::routing

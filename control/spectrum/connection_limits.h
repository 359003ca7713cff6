// The cross-connects that devices have said they would refuse, such as those outside a ROADM's
// connection map. New routes avoid them. They are facts about the equipment and no part of the
// network, so a new limit contradicts no lightpath: it only makes a route unusable.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include <absl/container/flat_hash_map.h>

#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/network/route.h"
#include "lightpath/device.h"

namespace lightpath {

class ConnectionLimits {
 public:
  // Replaces the node's limits. Returns whether they have changed.
  bool Set(NodeId node, const std::vector<ConnectionLimit>& limits);

  bool empty() const { return nodes_.empty(); }
  bool Has(NodeId node) const { return !empty() && nodes_.contains(node); }

  // The limit that forbids a cross-connect; null if none does. An empty name stands for a port that
  // has yet to be chosen, to which only the limits for any port apply.
  const ConnectionLimit* Against(NodeId node, const std::string& in_port,
                                 const std::string& out_port, uint64_t width_mhz) const;
  // The same for a route of the demand that enters the node by `in` and leaves by `out`, in both
  // directions if it is two-way. An invalid arc stands for the add/drop port.
  const ConnectionLimit* Against(const Network& network, const Demand& demand, ArcId in, ArcId out,
                                 uint16_t width) const;

  struct Violation {
    NodeId node;
    const ConnectionLimit* limit = nullptr;

    explicit operator bool() const { return limit != nullptr; }
  };
  Violation FirstAgainst(const Network& network, const Demand& demand, const Route& route) const;

  // A number that two ports of a node have in common if the same limits apply to them.
  size_t KindOf(NodeId node, const std::string& port) const;

 private:
  struct AtNode {
    std::vector<ConnectionLimit> limits;
    // Indexes into `limits`, by their two ports.
    absl::flat_hash_map<std::pair<std::string, std::string>, std::vector<size_t>> by_ports;
    absl::flat_hash_map<std::string, size_t> kinds;  // From 1. Other ports are of kind 0.
  };

  absl::flat_hash_map<NodeId, AtNode> nodes_;
};

}  // namespace lightpath

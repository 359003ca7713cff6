#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <absl/container/flat_hash_map.h>
#include <absl/status/status.h>

#include "control/network/channel_map.h"
#include "control/network/network.h"
#include "control/spectrum/request.h"

namespace lightpath {

// The halves of an add/drop port. A one-way lightpath uses one at each end.
struct Sides {
  bool add = true;
  bool drop = true;

  bool Meets(Sides other) const { return (add && other.add) || (drop && other.drop); }
};

// The halves that a lightpath uses at its source, and at its destination.
constexpr Sides SourceSides(bool two_way) { return {true, two_way}; }
constexpr Sides DestinationSides(bool two_way) { return {two_way, true}; }

// Which add/drop ports are taken. A port with a transponder is always taken whole.
class Ports {
 public:
  // It may reach a work::Checkpoint.
  explicit Ports(const Network& network);
  // Takes over the network and the lists of ports from `revised`, which has none taken and gets the
  // old lists. Release the ports whose transponders change before this, and take them again after.
  void SwapLists(Ports& revised);

  // INVALID_ARGUMENT unless the node has that port. A node that neither lists nor counts its
  // add/drop ports has one of any name that is not a line port's.
  absl::Status Check(NodeId node, const std::string& port) const;
  bool IsFree(NodeId node, const std::string& port, Sides sides) const;
  // The first free port for which `acceptable` is true.
  std::optional<std::string> Pick(NodeId node, Sides sides,
                                  const std::function<bool(const std::string&)>& acceptable) const;

  void Take(NodeId node, const std::string& port, Sides sides);
  void Release(NodeId node, const std::string& port, Sides sides);
  size_t used(NodeId node) const { return nodes_[node].taken.size(); }

 private:
  struct AtNode {
    absl::flat_hash_map<std::string, Sides> taken;
    std::vector<std::string> names;                   // Empty if the network does not list them.
    absl::flat_hash_map<std::string, size_t> listed;  // The index of each of `names`.
    // `taken` again, by index and side, so that Pick can skip 64 ports at a time.
    std::vector<std::array<Word, 2>> bits;
  };

  Sides SidesTaken(NodeId node, const std::string& port, Sides used) const;
  size_t CountAt(NodeId node) const;
  std::optional<size_t> IndexOf(NodeId node, const std::string& port) const;
  void Record(NodeId node, const std::string& port, Sides taken);

  const Network* network_;
  IdVector<NodeId, AtNode> nodes_;
};

// INVALID_ARGUMENT if a checked request names a port that its node lacks.
absl::Status CheckPorts(const Network& network, const Ports& ports,
                        const LightpathRequest& request);

}  // namespace lightpath

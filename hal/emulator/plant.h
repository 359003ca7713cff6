#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include <absl/container/btree_map.h>
#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <absl/container/node_hash_map.h>
#include <absl/status/statusor.h>

#include "control/network/inventory.h"
#include "control/network/network.h"
#include "lightpath/device.h"

namespace lightpath {

// The way that one signal takes. See Beam in emulator.proto, whose numbers Fate shares.
struct Beam {
  enum class Fate : uint8_t { kReceived = 1, kCut, kBlocked };

  std::vector<std::string> links;
  Band band;  // As it was sent.
  std::vector<std::string> relays;
  Band last_band;
  Fate fate = Fate::kBlocked;
  std::string node;
  std::string port;
};

// A model of the fibre plant and its switches, without threads or time. It knows only the
// cross-connects that it was given, so it is an independent check of the control plane: it refuses
// collisions, and traces where light really goes.
class EmulatedPlant {
 public:
  explicit EmulatedPlant(std::shared_ptr<const Network> network);
  // Nodes keep their cross-connects, and links their cuts, by name.
  void SetNetwork(std::shared_ptr<const Network> network);
  const Network& network() const { return *network_; }

  // These fail with INVALID_ARGUMENT for an unknown name, and then change nothing.
  absl::StatusOr<Inventory> Describe(const std::string& node) const;
  absl::StatusOr<std::vector<CrossConnect>> Read(const std::string& node) const;
  // FAILED_PRECONDITION for a collision on a line port, in an add/drop group or at a relay, for an
  // id in use for something else, and for what the node's limits rule out.
  absl::Status Apply(const std::string& node, Batch batch);
  absl::Status Wipe(const std::string& node);
  absl::Status SetCut(const std::vector<std::string>& links, bool cut);
  absl::StatusOr<std::vector<std::string>> DarkPorts(const std::string& node) const;
  absl::StatusOr<std::vector<Beam>> Trace(const std::string& node, const std::string& port) const;

 private:
  // The cross-connects on one side of a line port, by the lower edge of their bands.
  using Spectrum = absl::btree_map<uint64_t, const CrossConnect*>;
  struct Switch {
    absl::node_hash_map<std::string, CrossConnect> table;
    absl::flat_hash_map<ArcId, Spectrum> by_arc;  // For both incoming and outgoing fibres.
  };

  std::array<ArcId, 2> ArcsOf(NodeId node, const CrossConnect& cross_connect) const;
  static const CrossConnect* Overlapping(const Switch& at, ArcId arc, Band band);
  absl::Status CheckEquipment(NodeId node, const CrossConnect& added) const;
  absl::Status CheckLimits(NodeId node, const CrossConnect& added) const;
  const CrossConnect* BeyondRelay(NodeId node, const CrossConnect& into) const;
  absl::Status Add(NodeId node, CrossConnect cross_connect);
  CrossConnect Remove(NodeId node, const std::string& id);
  Beam Follow(NodeId node, const CrossConnect& first, Band sent) const;
  std::vector<Band> BandsSent(NodeId node, const CrossConnect& first) const;

  std::shared_ptr<const Network> network_;
  IdVector<NodeId, Switch> switches_;
  absl::flat_hash_set<std::string> cut_;
};

}  // namespace lightpath

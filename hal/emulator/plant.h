#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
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
#include "lightpath/event.h"
#include "lightpath/transponder.h"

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
  std::optional<Receiver> receiver;  // What the drop port's transponder makes of this beam alone.
};

// A model of the fibre plant, its switches and its transponders, without threads or time. It knows
// only the cross-connects and tunings that it was given, so it is an independent check of the
// control plane: it refuses collisions, and traces where light really goes.
class EmulatedPlant {
 public:
  explicit EmulatedPlant(std::shared_ptr<const Network> network);
  // Nodes keep their cross-connects, links their faults and transponders their tunings, by name.
  // Returns the nodes that have come, gone or changed. Only those take any time.
  std::vector<std::string> SetNetwork(std::shared_ptr<const Network> network);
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

  // The ports that are on.
  absl::StatusOr<std::vector<Tuning>> ReadTunings(const std::string& transponder) const;
  // All or nothing. INVALID_ARGUMENT for an unknown port or mode too.
  absl::Status Tune(const std::string& transponder, std::vector<Tuning> tunings);
  absl::Status WipeTransponder(const std::string& transponder);
  // Each port's receiver, in the state that it would settle in. A receiver locks if:
  // - its port is on, and is tuned to the centre of the cross-connects that lead to it;
  // - the sender, and each side of a regenerator on the way, is on and is tuned to the centre of
  // its
  //   own cross-connects, in the receiver's mode. One that has no transponder is taken to be so;
  // - no link on the way is cut or has signal fail.
  // Of the two legs of a 1+1, the better counts. The readings are plausible, but are not computed
  // from any physical model. The cost is one step for each hop that leads to a port that is on.
  absl::StatusOr<std::vector<Receiver>> Receivers(const std::string& transponder) const;
  // Gives links a fault that raises no line alarm, and that only receivers see. kNone ends it.
  absl::Status Impair(const std::vector<std::string>& links, SignalFault fault);

 private:
  // The cross-connects on one side of a line port, by the lower edge of their bands.
  using Spectrum = absl::btree_map<uint64_t, const CrossConnect*>;
  struct Switch {
    absl::node_hash_map<std::string, CrossConnect> table;
    absl::flat_hash_map<ArcId, Spectrum> by_arc;  // For both incoming and outgoing fibres.
    // Those that lead to an add/drop port or a relay. Empty in a network without transponders.
    absl::flat_hash_map<std::string, std::vector<const CrossConnect*>> by_drop_port;
  };
  struct Section;

  std::array<ArcId, 2> ArcsOf(NodeId node, const CrossConnect& cross_connect) const;
  static const CrossConnect* Overlapping(const Switch& at, ArcId arc, Band band);
  absl::Status CheckEquipment(NodeId node, const CrossConnect& added) const;
  absl::Status CheckLimits(NodeId node, const CrossConnect& added) const;
  bool CanShift(Relay relay, Band from, Band to) const;
  const CrossConnect* BeyondRelay(NodeId node, const CrossConnect& into) const;
  absl::Status Add(NodeId node, CrossConnect cross_connect);
  CrossConnect Remove(NodeId node, const std::string& id);
  Beam Follow(NodeId node, const CrossConnect& first, Band sent) const;
  std::vector<Band> BandsSent(NodeId node, const CrossConnect& first) const;

  // These are in plant_transponders.cc.
  absl::StatusOr<TransponderId> TransponderNamed(const std::string& name) const;
  void KeepTunings(const Network& previous);
  const Tuning* TuningAt(NodeId node, const std::string& port) const;
  std::span<const CrossConnect* const> DropsTo(NodeId node, const std::string& port) const;
  std::optional<Section> SectionInto(NodeId node, const CrossConnect& last,
                                     uint64_t centre_mhz) const;
  Receiver Receive(NodeId node, const CrossConnect& drop, const Tuning& tuning) const;
  std::optional<Receiver> ReceiverOfBeam(NodeId node, const CrossConnect& drop, Band band) const;

  std::shared_ptr<const Network> network_;
  IdVector<NodeId, Switch> switches_;
  absl::flat_hash_set<std::string> cut_;
  absl::flat_hash_map<std::string, SignalFault> impaired_;
  IdVector<TransponderId, std::vector<Tuning>> tunings_;  // Of all ports, in the file's order.
};

}  // namespace lightpath

// The network model: nodes, links, the grid and the equipment, as described and as indexed.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include <absl/container/flat_hash_map.h>
#include <absl/status/statusor.h>

#include "control/base/ids.h"
#include "control/network/channel_map.h"
#include "control/network/device_access.h"
#include "control/network/equipment.h"
#include "control/network/grid.h"
#include "control/network/transponders.h"
#include "control/quality/estimator.h"
#include "lightpath/request.h"
#include "lightpath/time.h"

namespace lightpath {

inline constexpr size_t kMaxNodes = 10'000;
inline constexpr size_t kMaxLinks = 50'000;
inline constexpr size_t kMaxAddDropPorts = 1'000'000;
inline constexpr size_t kMaxRiskGroupsPerLink = 256;
inline constexpr double kMaxLinkKm = 50'000;
// Standard single-mode fibre, whose group index is about 1.47.
inline constexpr double kLatencyNsPerMetre = 4.9;

struct Location {
  double latitude = 0;
  double longitude = 0;

  friend bool operator==(Location, Location) = default;
};

struct Node {
  std::string name;
  DeviceAccess device;
  std::optional<Location> location;
  // The add/drop ports are given in one of three ways: listed, counted or in groups. With none of
  // these, the node has those of its transponders, or else as many as are needed.
  std::vector<std::string> add_drop_ports;
  std::optional<size_t> add_drop_port_count;
  std::vector<AddDropGroup> add_drop_groups;
  Pool regenerators;
  Pool converters;
  Limits limits;
  // Whether the add/drop ports without a transponder are Tunability::kFixed. If absent, that
  // depends on the kind of device.
  std::optional<bool> fixed_frequency;
  std::optional<quality::Roadm> roadm;  // The line system's, if absent.

  friend bool operator==(const Node&, const Node&) = default;
};

// A fibre pair.
struct Link {
  std::string name;
  std::string a;
  std::string b;
  double length_km = 0;  // 0 if unknown.
  std::vector<std::string> risk_groups;
  std::vector<Slot> reserved;
  // The line ports. In a Network they are never empty: they default to the link's name.
  std::string a_port;
  std::string b_port;
  std::optional<Band> usable;                 // The whole grid, if absent.
  std::vector<std::string> controller_ports;  // As DEVICE/PORT.
  quality::LinkOptics optics;

  friend bool operator==(const Link&, const Link&) = default;
};

// A network as people describe it, not yet checked.
struct NetworkSpec {
  std::string name;
  Grid grid;
  std::vector<Slot> reserved;  // On every link.
  std::vector<Node> nodes;
  std::vector<Link> links;
  std::vector<Mode> modes;
  std::vector<TransponderSpec> transponders;
  std::optional<quality::LineSystem> line_system;  // All defaults, if absent.

  friend bool operator==(const NetworkSpec&, const NetworkSpec&) = default;
};

// A network that has been checked and indexed. It is immutable, and is a graph::Graph.
//
// A revised network is a new object, in which the surviving nodes and links keep their ids. The
// others stay in the tables as "retired", because routes that are being torn down and the plans of
// maintenance windows may still hold their ids. For that reason no id passes to a different
// element.
//
// A link that is added again with the same name, ends and line ports gets its old id back, as does
// a node's add/drop group or shelf. A node that is added again gets a new id, and so do its links,
// because answers from its earlier device may still be on their way. So the tables grow with each
// distinct element that a process has seen, until a restart.
//
// A risk is whatever can fail as one: a link, a shared risk link group (SRLG) or a node.
class Network {
 public:
  // INVALID_ARGUMENT names the first mistake in `spec`. A link survives from `previous` if its
  // name, ends and line ports are the same.
  static absl::StatusOr<std::shared_ptr<const Network>> Build(NetworkSpec spec,
                                                              const Network* previous = nullptr);

  // A description from which the same network can be built.
  NetworkSpec Spec() const;

  const std::string& name() const { return name_; }
  const Grid& grid() const { return grid_; }
  const std::vector<Slot>& reserved_everywhere() const { return reserved_everywhere_; }
  // Channels that may never be allocated, including the bits past the end of the grid.
  const ChannelMap& reserved() const { return reserved_; }
  // The number of the link's channels that are not reserved.
  int capacity(LinkId link) const { return capacities_[link]; }
  ChannelMap NewChannelMap() const { return {arc_count(), grid_.channels}; }
  const std::vector<Mode>& modes() const { return modes_; }
  // Null if there is none of that name.
  const Mode* FindMode(const std::string& name) const;
  // Of one of modes().
  quality::ModeId IdOf(const Mode& mode) const { return quality::ModeId(&mode - modes_.data()); }
  const std::optional<quality::LineSystem>& line_system() const { return line_system_; }
  // Null if nothing in the network speaks of signal quality.
  const quality::Estimator* quality() const { return quality_.get(); }

  // The two lists leave out retired elements and node resources. The counts include them, and are
  // the sizes for tables indexed by id.
  const std::vector<NodeId>& nodes() const { return live_nodes_; }
  const std::vector<LinkId>& links() const { return live_links_; }
  size_t node_count() const { return nodes_.size(); }
  size_t link_count() const { return links_.size(); }
  size_t arc_count() const { return 2 * links_.size(); }

  const Node& node(NodeId id) const { return nodes_[id]; }
  const Link& link(LinkId id) const { return links_[id]; }
  bool retired(NodeId id) const { return FindNode(nodes_[id].name) != id; }
  bool retired(LinkId id) const { return links_of_[RiskOf(id)].empty(); }

  // The id is invalid if nothing has that name.
  NodeId FindNode(const std::string& name) const;
  LinkId FindLink(const std::string& name) const;
  // INVALID_ARGUMENT if nothing has that name.
  absl::StatusOr<NodeId> NodeNamed(const std::string& name) const;
  absl::StatusOr<LinkId> LinkNamed(const std::string& name) const;

  NodeId tail(ArcId arc) const { return heads_[Reverse(arc)]; }
  NodeId head(ArcId arc) const { return heads_[arc]; }
  int64_t metres(ArcId arc) const { return metres_[LinkOf(arc)]; }
  std::span<const ArcId> ArcsFrom(NodeId node) const { return arcs_from_[node]; }
  // Invalid unless the node is an end of the link.
  ArcId ArcFrom(NodeId node, LinkId link) const;

  // The line port by which an arc leaves its tail.
  const std::string& TailPort(ArcId arc) const;
  // The arc that leaves by a port; invalid if that is not a line port.
  ArcId ArcAtPort(NodeId node, const std::string& port) const;

  // The add/drop ports that have names, those of groups included.
  std::vector<std::string> ListedPorts(NodeId node) const;
  bool has_node_resources() const { return !resources_.empty(); }
  bool has_relays() const { return has_relays_; }
  bool has_fibre_switches() const { return has_fibre_switches_; }
  bool SwitchesFibres(NodeId node) const {
    return has_fibre_switches_ && nodes_[node].limits.whole_fibres;
  }
  bool IsNodeResource(LinkId link) const {
    return head(ForwardArc(link)) == tail(ForwardArc(link));
  }
  bool IsShelf(LinkId link) const {
    return IsNodeResource(link) && resource(link).kind != NodeResource::Kind::kGroup;
  }
  const NodeResource& resource(LinkId link) const { return resources_.at(link); }
  std::span<const LinkId> ShelvesAt(NodeId node) const { return shelves_[node]; }
  // Invalid unless the port is in an add/drop group.
  LinkId GroupAt(NodeId node, const std::string& port) const;

  // A relay's name, such as "regenerator-1". Its two ports bear that name with "a" and "b"
  // appended. Light that is sent to one port comes back from the other. The way from a to b is the
  // shelf's forward arc.
  std::string NameOf(Relay relay) const;
  // These two return an invalid relay if there is no such one.
  Relay FindRelay(NodeId node, std::string_view name) const;
  Relay RelayAtPort(NodeId node, std::string_view port) const;

  // Whether light enters a cross-connect at a port, or leaves it there.
  enum class Flow : uint8_t { kIn, kOut };
  // The cell that a cross-connect occupies at one of its ports. The arc is invalid for a port that
  // has no cells, such as an add/drop port outside any group.
  Hop CellAtPort(NodeId node, const std::string& port, Flow flow, Slot slot) const;
  // The inverse, for a cell of a shelf.
  std::string RelayPort(const Hop& cell, Flow flow) const;

  // Transponders keep their ids by name. A retired one has an empty spec.
  const std::vector<TransponderId>& transponders() const { return live_transponders_; }
  size_t transponder_count() const { return transponders_.size(); }
  bool has_transponders() const { return !live_transponders_.empty(); }
  const TransponderSpec& transponder(TransponderId id) const { return transponders_[id]; }
  bool retired(TransponderId id) const { return transponders_[id].name.empty(); }
  // Invalid if nothing has that name.
  TransponderId FindTransponder(const std::string& name) const;
  std::span<const TransponderId> TranspondersAt(NodeId node) const;
  // What is cabled to an add/drop port, or to a relay's port; invalid if it is no transponder.
  TransceiverRef TransceiverAt(NodeId node, const std::string& port) const;
  const Transceiver& transceiver(TransceiverRef ref) const {
    return transponders_[ref.transponder].ports[ref.port];
  }
  Tunability TunabilityAt(NodeId node, const std::string& port) const;

  size_t risk_count() const { return links_of_.size(); }
  static RiskId RiskOf(LinkId link) { return RiskId(link.index()); }
  RiskId RiskOf(NodeId node) const { return RiskId(link_count() + node.index()); }
  // Invalid unless the risk is a node.
  NodeId NodeOf(RiskId risk) const;
  std::span<const RiskId> GroupsOf(LinkId link) const { return groups_of_[link]; }
  const std::vector<RiskId>& groups() const { return groups_; }
  std::span<const LinkId> LinksOf(RiskId risk) const { return links_of_[risk]; }

  enum class Unknown : uint8_t { kRefuse, kSkip };
  absl::StatusOr<std::vector<RiskId>> RisksNamed(const Elements& elements, Unknown unknown) const;
  Elements NamesOf(std::span<const RiskId> risks) const;

 private:
  // What makes a link the same link: its name, and the node and line port of each end.
  using LinkIdentity = std::tuple<std::string, NodeId, std::string, NodeId, std::string>;
  static LinkIdentity IdentityOf(const Link& link, NodeId a, NodeId b);

  Network() = default;

  absl::Status AddNode(Node node, const Network* previous);
  absl::Status AddLink(Link link, const Network* previous);
  absl::Status SetModes(std::vector<Mode> modes);
  LinkId AddResource(NodeId node, std::string name, const NodeResource& resource);
  absl::Status AddPool(NodeId node, NodeResource::Kind kind, const Pool& pool);
  absl::Status AddGroups(NodeId id);
  absl::Status IndexResources();
  absl::Status AddTransponder(TransponderSpec spec);
  absl::Status IndexTransceivers();
  absl::Status CheckCabling(NodeId node) const;
  std::vector<std::string> TransponderPorts(NodeId node) const;
  absl::Status CheckExclusiveUse() const;
  absl::Status IndexPorts();
  absl::Status IndexQuality(const Network* previous);
  void IndexRisks();
  void IndexRetiredLinks();
  void IndexSpectrum();

  std::string name_;
  Grid grid_;
  std::vector<Slot> reserved_everywhere_;
  ChannelMap reserved_;
  IdVector<LinkId, int> capacities_;
  std::vector<Mode> modes_;
  absl::flat_hash_map<std::string, size_t> mode_indexes_;
  std::optional<quality::LineSystem> line_system_;
  std::shared_ptr<const quality::Estimator> quality_;

  IdVector<NodeId, Node> nodes_;
  IdVector<LinkId, Link> links_;
  std::vector<NodeId> live_nodes_;
  std::vector<LinkId> live_links_;
  absl::flat_hash_map<std::string, NodeId> node_ids_;
  absl::flat_hash_map<std::string, LinkId> link_ids_;
  absl::flat_hash_map<LinkIdentity, LinkId> retired_links_;

  IdVector<ArcId, NodeId> heads_;
  IdVector<LinkId, int64_t> metres_;
  IdVector<NodeId, std::vector<ArcId>> arcs_from_;
  IdVector<NodeId, absl::flat_hash_map<std::string, ArcId>> line_ports_;

  // The first two include retired resources.
  absl::flat_hash_map<LinkId, NodeResource> resources_;
  absl::flat_hash_map<std::string, LinkId> resource_ids_;
  IdVector<NodeId, std::vector<LinkId>> shelves_;
  IdVector<NodeId, absl::flat_hash_map<std::string, LinkId>> port_groups_;
  bool has_relays_ = false;
  bool has_fibre_switches_ = false;

  IdVector<TransponderId, TransponderSpec> transponders_;
  std::vector<TransponderId> live_transponders_;
  absl::flat_hash_map<std::string, TransponderId> transponder_ids_;  // Retired ones included.
  // These two are empty in a network without transponders.
  IdVector<NodeId, std::vector<TransponderId>> transponders_at_;
  IdVector<NodeId, absl::flat_hash_map<std::string, TransceiverRef>> transceivers_;

  // Risks are numbered links first, then nodes, then groups.
  IdVector<RiskId, std::vector<LinkId>> links_of_;
  IdVector<LinkId, std::vector<RiskId>> groups_of_;
  std::vector<RiskId> groups_;
  std::vector<std::string> group_names_;
  absl::flat_hash_map<std::string, RiskId> group_ids_;
};

// The links of the named elements, perhaps with repeats. Unknown names are skipped.
std::vector<LinkId> LinksNamed(const Network& network, const Elements& elements);

// The name of a node's add/drop port `index`, from 0, where the ports are not listed.
std::string NumberedPort(size_t index);
// The inverse.
std::optional<size_t> PortNumber(const std::string& name);

}  // namespace lightpath

#include "control/network/network.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string_view>
#include <tuple>
#include <utility>

#include <absl/container/flat_hash_set.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath {
namespace {

constexpr std::string_view kPortPrefix = "add-drop-";

template <class Key, class I>
I Find(const absl::flat_hash_map<Key, I>& ids, const Key& key) {
  const auto found = ids.find(key);
  return found == ids.end() ? I() : found->second;
}

absl::Status CheckReserved(const std::vector<Slot>& reserved, const Grid& grid) {
  for (const Slot slot : reserved) {
    if (slot.end() > grid.channels) {
      return Invalid("reserved channel {} is off the grid, whose channels are 0 to {}",
                     slot.end() - 1, grid.channels - 1);
    }
  }
  return absl::OkStatus();
}

absl::Status CheckNode(const Node& node) {
  if (const auto& at = node.location;
      at && !(std::abs(at->latitude) <= 90 && std::abs(at->longitude) <= 180)) {
    return Invalid("latitude {} and longitude {} are not a place on Earth, in degrees",
                   at->latitude, at->longitude);
  }
  LP_RETURN_IF_ERROR(CheckDeviceAccess(node.device));
  if (node.limits.whole_fibres &&
      (node.regenerators.count + node.converters.count > 0 || !node.add_drop_groups.empty())) {
    return Invalid(
        "a switch of whole fibres cannot have regenerators, converters or add/drop groups");
  }
  if (node.add_drop_port_count && !node.add_drop_ports.empty()) {
    return Invalid("give add_drop_ports or add_drop_port_count, not both");
  }
  LP_RETURN_IF_ERROR(CheckCount("add/drop ports",
                                node.add_drop_port_count.value_or(node.add_drop_ports.size()),
                                kMaxAddDropPorts));
  absl::flat_hash_set<std::string_view> seen;
  for (const std::string& port : node.add_drop_ports) {
    LP_RETURN_IF_ERROR(CheckName("an add/drop port's name", port));
    if (!seen.insert(port).second) return Invalid("port {} is listed twice", Quoted(port));
  }
  return absl::OkStatus();
}

// A misspelt port would never match a controller's report, so only the spelling that controllers
// use is accepted. An OpenFlow device is "of:" and 16 hexadecimal digits.
absl::Status CheckControllerPort(const std::string& port) {
  LP_RETURN_IF_ERROR(CheckName("a controller port", port));
  const size_t slash = port.rfind('/');
  const std::string number = slash == std::string::npos ? "" : port.substr(slash + 1);
  const bool is_openflow = slash == 19 && port.find_first_not_of("0123456789abcdef", 3) == slash &&
                           number.find_first_not_of("0123456789") == std::string::npos &&
                           !number.starts_with('0');
  if (slash > 0 && !number.empty() && (is_openflow || !port.starts_with("of:"))) {
    return absl::OkStatus();
  }
  return Invalid("controller port {} is not DEVICE/PORT, such as of:000000000000000a/2",
                 Quoted(port));
}

absl::Status CheckLink(const Link& link, const Grid& grid) {
  LP_RETURN_IF_ERROR(CheckName("end a", link.a));
  LP_RETURN_IF_ERROR(CheckName("end b", link.b));
  if (link.a == link.b) return Invalid("both ends are {}", Quoted(link.a));
  if (std::isnan(link.length_km) || link.length_km < 0 || link.length_km > kMaxLinkKm) {
    return Invalid("length_km is {}; it must be between 0 and {}", link.length_km, kMaxLinkKm);
  }
  if (const double km = link.optics.LengthKm();
      !link.optics.spans.empty() && std::abs(km - link.length_km) > std::max(1.0, km / 100)) {
    return Invalid("length_km is {:g}, but its spans add up to {:g}", link.length_km, km);
  }
  LP_RETURN_IF_ERROR(CheckName("a_port", link.a_port));
  LP_RETURN_IF_ERROR(CheckName("b_port", link.b_port));
  LP_RETURN_IF_ERROR(CheckCount("risk groups", link.risk_groups.size(), kMaxRiskGroupsPerLink));
  for (const std::string& group : link.risk_groups) {
    LP_RETURN_IF_ERROR(CheckName("a risk group's name", group));
  }
  for (const std::string& port : link.controller_ports)
    LP_RETURN_IF_ERROR(CheckControllerPort(port));
  if (link.usable && grid.Within(*link.usable).width == 0) {
    return Invalid("its usable range, {} to {} THz, holds no channel of the grid",
                   Terahertz(link.usable->lower_mhz), Terahertz(link.usable->upper_mhz));
  }
  return CheckReserved(link.reserved, grid);
}

}  // namespace

absl::StatusOr<std::shared_ptr<const Network>> Network::Build(NetworkSpec spec,
                                                              const Network* previous) {
  if (!spec.name.empty()) LP_RETURN_IF_ERROR(CheckName("the network's name", spec.name));
  if (spec.nodes.empty()) return Invalid("the network has no nodes");
  LP_RETURN_IF_ERROR(CheckCount("nodes", spec.nodes.size(), kMaxNodes));
  LP_RETURN_IF_ERROR(CheckCount("links", spec.links.size(), kMaxLinks));
  LP_RETURN_IF_ERROR(CheckCount("transponders", spec.transponders.size(), kMaxTransponders));
  LP_RETURN_IF_ERROR(spec.grid.Check());
  LP_RETURN_IF_ERROR(CheckReserved(spec.reserved, spec.grid));

  Network network;
  network.name_ = std::move(spec.name);
  network.grid_ = spec.grid;
  network.line_system_ = std::move(spec.line_system);
  network.reserved_everywhere_ = std::move(spec.reserved);
  if (previous != nullptr) {
    network.nodes_ = previous->nodes_;
    network.links_ = previous->links_;
    network.heads_ = previous->heads_;
    network.resources_ = previous->resources_;
    network.resource_ids_ = previous->resource_ids_;
    network.transponder_ids_ = previous->transponder_ids_;
    network.transponders_.resize(previous->transponder_count());
  }
  LP_RETURN_IF_ERROR(network.SetModes(std::move(spec.modes)));
  for (Node& node : spec.nodes) LP_RETURN_IF_ERROR(network.AddNode(std::move(node), previous));
  for (Link& link : spec.links) LP_RETURN_IF_ERROR(network.AddLink(std::move(link), previous));
  for (TransponderSpec& transponder : spec.transponders) {
    LP_RETURN_IF_ERROR(network.AddTransponder(std::move(transponder)));
  }
  LP_RETURN_IF_ERROR(network.CheckExclusiveUse());
  LP_RETURN_IF_ERROR(network.IndexResources());
  LP_RETURN_IF_ERROR(network.IndexTransceivers());
  LP_RETURN_IF_ERROR(network.IndexPorts());
  LP_RETURN_IF_ERROR(network.IndexQuality(previous));
  network.IndexRisks();
  network.IndexRetiredLinks();
  network.IndexSpectrum();
  return std::make_shared<const Network>(std::move(network));
}

NetworkSpec Network::Spec() const {
  NetworkSpec spec{name_, grid_, reserved_everywhere_, {}, {}, modes_, {}, line_system_};
  for (const NodeId node : live_nodes_) spec.nodes.push_back(nodes_[node]);
  for (const LinkId link : live_links_) spec.links.push_back(links_[link]);
  for (const TransponderId id : live_transponders_) spec.transponders.push_back(transponders_[id]);
  return spec;
}

absl::Status Network::AddNode(Node node, const Network* previous) {
  LP_RETURN_IF_ERROR(CheckName(fmt::format("the name of nodes[{}]", nodes().size()), node.name));
  LP_RETURN_IF_ERROR(Within("node " + Quoted(node.name), CheckNode(node)));
  NodeId id = previous != nullptr ? previous->FindNode(node.name) : NodeId();
  if (!id.valid()) id = nodes_.Add({});
  if (!node_ids_.emplace(node.name, id).second) {
    return Invalid("two nodes are named {}", Quoted(node.name));
  }
  has_fibre_switches_ |= node.limits.whole_fibres;
  nodes_[id] = std::move(node);
  live_nodes_.push_back(id);
  return absl::OkStatus();
}

absl::Status Network::AddLink(Link link, const Network* previous) {
  LP_RETURN_IF_ERROR(CheckName(fmt::format("the name of links[{}]", links().size()), link.name));
  if (link.a_port.empty()) link.a_port = link.name;
  if (link.b_port.empty()) link.b_port = link.name;
  if (link.length_km == 0) link.length_km = link.optics.LengthKm();
  const std::string context = "link " + Quoted(link.name);
  LP_RETURN_IF_ERROR(Within(context, CheckLink(link, grid_)));
  LP_RETURN_IF_ERROR(Within(context, NodeNamed(link.a).status()));
  LP_RETURN_IF_ERROR(Within(context, NodeNamed(link.b).status()));

  const auto ends = [](const Link& l) { return std::tie(l.a, l.a_port, l.b, l.b_port); };
  LinkId id = previous != nullptr ? previous->FindLink(link.name) : LinkId();
  // Which end is written first means nothing, but the arcs of a known link keep their direction.
  const auto orient_as = [&](LinkId known) {
    if (!known.valid() || links_[known].a != link.b) return;
    std::swap(link.a, link.b);
    std::swap(link.a_port, link.b_port);
    link.optics.SwapEnds();
  };
  orient_as(id);
  if (previous != nullptr && (!id.valid() || ends(links_[id]) != ends(link))) {
    id = Find(previous->retired_links_, IdentityOf(link, FindNode(link.a), FindNode(link.b)));
    orient_as(id);
  }
  if (!id.valid()) {
    id = links_.Add({});
    heads_.Add(FindNode(link.b));
    heads_.Add(FindNode(link.a));
  }
  if (!link_ids_.emplace(link.name, id).second) {
    return Invalid("two links are named {}", Quoted(link.name));
  }
  links_[id] = std::move(link);
  live_links_.push_back(id);
  return absl::OkStatus();
}

absl::Status Network::CheckExclusiveUse() const {
  // Two nodes on one device would remove each other's cross-connects. Nodes without a login may
  // share an address, since an agent tells them apart by name.
  absl::flat_hash_map<std::string_view, std::string_view> users;
  for (const NodeId id : live_nodes_) {
    const Node& node = nodes_[id];
    if (node.device.login == Login()) continue;
    if (const auto [first, fresh] = users.emplace(node.device.address, node.name); !fresh) {
      return Invalid("nodes {} and {} are the same device, {}", Quoted(first->second),
                     Quoted(node.name), Quoted(node.device.address));
    }
  }
  for (const TransponderId id : live_transponders_) {
    const TransponderSpec& spec = transponders_[id];
    if (spec.device.login == Login()) continue;
    if (const auto [first, fresh] = users.emplace(spec.device.address, spec.name); !fresh) {
      return Invalid("{} and transponder {} are the same device, {}", Quoted(first->second),
                     Quoted(spec.name), Quoted(spec.device.address));
    }
  }
  users.clear();
  for (const LinkId id : live_links_) {
    for (const std::string& port : links_[id].controller_ports) {
      if (const auto [first, fresh] = users.emplace(port, links_[id].name); !fresh) {
        return Invalid("controller port {} is given to link {}, and again to {}", Quoted(port),
                       Quoted(first->second), Quoted(links_[id].name));
      }
    }
  }
  return absl::OkStatus();
}

absl::Status Network::IndexPorts() {
  arcs_from_.resize(node_count());
  line_ports_.resize(node_count());
  metres_.resize(link_count());
  for (const LinkId link : live_links_) {
    const double km = links_[link].length_km;
    metres_[link] = km > 0 ? std::max<int64_t>(1, std::llround(km * 1000)) : 0;
    for (const ArcId arc : {ForwardArc(link), Reverse(ForwardArc(link))}) {
      arcs_from_[tail(arc)].push_back(arc);
      const Node& node = nodes_[tail(arc)];
      const std::string& port = TailPort(arc);
      const bool numbered = node.add_drop_ports.empty() && PortNumber(port).has_value();
      if (numbered || RelayAtPort(tail(arc), port).valid() ||
          !line_ports_[tail(arc)].emplace(port, arc).second) {
        return Invalid("link {}: node {} already has a port named {}", Quoted(links_[link].name),
                       Quoted(node.name), Quoted(port));
      }
    }
  }
  for (const NodeId node : live_nodes_) {
    for (const std::string& port : ListedPorts(node)) {
      if (RelayAtPort(node, port).valid()) {
        return Invalid("node {}: {} is the port of a regenerator or converter",
                       Quoted(nodes_[node].name), Quoted(port));
      }
      if (ArcAtPort(node, port).valid()) {
        return Invalid("node {}: {} is both a line port and an add/drop port",
                       Quoted(nodes_[node].name), Quoted(port));
      }
    }
  }
  return absl::OkStatus();
}

void Network::IndexRisks() {
  links_of_.resize(link_count() + node_count());
  groups_of_.resize(link_count());
  for (const LinkId link : live_links_) {
    links_of_[RiskOf(link)].push_back(link);
    links_of_[RiskOf(tail(ForwardArc(link)))].push_back(link);
    links_of_[RiskOf(head(ForwardArc(link)))].push_back(link);
    for (const std::string& name : links_[link].risk_groups) {
      RiskId& group = group_ids_[name];
      if (!group.valid()) {
        group = links_of_.Add({});
        groups_.push_back(group);
        group_names_.push_back(name);
      } else if (links_of_[group].back() == link) {
        continue;
      }
      links_of_[group].push_back(link);
      groups_of_[link].push_back(group);
    }
  }
}

Network::LinkIdentity Network::IdentityOf(const Link& link, NodeId a, NodeId b) {
  return a < b ? LinkIdentity(link.name, a, link.a_port, b, link.b_port)
               : LinkIdentity(link.name, b, link.b_port, a, link.a_port);
}

void Network::IndexRetiredLinks() {
  for (const LinkId link : links_.ids()) {
    if (!retired(link) || IsNodeResource(link)) continue;
    const ArcId arc = ForwardArc(link);
    retired_links_.emplace(IdentityOf(links_[link], tail(arc), head(arc)), link);
  }
}

void Network::IndexSpectrum() {
  reserved_ = NewChannelMap();
  capacities_.resize(link_count());
  ChannelMap everywhere(1, grid_.channels);
  for (const Slot slot : reserved_everywhere_) everywhere.Add(ArcId(0), slot);
  const auto open_only = [&](LinkId link, Slot open, bool is_fibre) {
    for (const ArcId arc : {ForwardArc(link), Reverse(ForwardArc(link))}) {
      std::ranges::fill(reserved_[arc], ~Word{0});
      reserved_.Remove(arc, open);
      for (size_t i = 0; is_fibre && i < reserved_.words(); ++i) {
        reserved_[arc][i] |= everywhere[ArcId(0)][i];
      }
      for (const Slot slot : links_[link].reserved) reserved_.Add(arc, slot);
      capacities_[link] = static_cast<int>(reserved_.words()) * kWordBits - Count(reserved_[arc]);
    }
  };
  for (const LinkId link : live_links_) {
    Band usable = links_[link].usable.value_or(kAllSpectrum);
    if (quality_) {
      const Band amplified = quality::BandOf(quality_->system(), links_[link].optics);
      usable = {std::max(usable.lower_mhz, amplified.lower_mhz),
                std::min(usable.upper_mhz, amplified.upper_mhz)};
    }
    open_only(link, usable.lower_mhz < usable.upper_mhz ? grid_.Within(usable) : Slot{0, 0}, true);
  }
  for (const auto& [link, resource] : resources_) {
    open_only(link, {0, static_cast<uint16_t>(std::min(resource.count, grid_.channels))}, false);
  }
}

NodeId Network::FindNode(const std::string& name) const { return Find(node_ids_, name); }
LinkId Network::FindLink(const std::string& name) const { return Find(link_ids_, name); }

absl::StatusOr<NodeId> Network::NodeNamed(const std::string& name) const {
  if (const NodeId node = FindNode(name); node.valid()) return node;
  return Invalid("no node is named {}", Quoted(name));
}

absl::StatusOr<LinkId> Network::LinkNamed(const std::string& name) const {
  if (const LinkId link = FindLink(name); link.valid()) return link;
  return Invalid("no link is named {}", Quoted(name));
}

ArcId Network::ArcFrom(NodeId node, LinkId link) const {
  const ArcId arc = ForwardArc(link);
  if (tail(arc) == node) return arc;
  return head(arc) == node ? Reverse(arc) : ArcId();
}

const std::string& Network::TailPort(ArcId arc) const {
  const Link& link = links_[LinkOf(arc)];
  return arc == ForwardArc(LinkOf(arc)) ? link.a_port : link.b_port;
}

ArcId Network::ArcAtPort(NodeId node, const std::string& port) const {
  return Find(line_ports_[node], port);
}

NodeId Network::NodeOf(RiskId risk) const {
  const bool is_node = risk.index() >= link_count() && risk.index() < link_count() + node_count();
  return is_node ? NodeId(risk.index() - link_count()) : NodeId();
}

absl::StatusOr<std::vector<RiskId>> Network::RisksNamed(const Elements& elements,
                                                        Unknown unknown) const {
  const bool strict = unknown == Unknown::kRefuse;
  std::vector<RiskId> risks;
  for (const std::string& name : elements.links) {
    const auto link = LinkNamed(name);
    if (link.ok()) risks.push_back(RiskOf(*link));
    if (!link.ok() && strict) return link.status();
  }
  for (const std::string& name : elements.nodes) {
    const auto node = NodeNamed(name);
    if (node.ok()) risks.push_back(RiskOf(*node));
    if (!node.ok() && strict) return node.status();
  }
  for (const std::string& name : elements.risk_groups) {
    const RiskId group = Find(group_ids_, name);
    if (group.valid()) risks.push_back(group);
    if (!group.valid() && strict) return Invalid("no risk group is named {}", Quoted(name));
  }
  return risks;
}

Elements Network::NamesOf(std::span<const RiskId> risks) const {
  Elements names;
  for (const RiskId risk : risks) {
    if (risk.index() < link_count()) {
      names.links.push_back(links_[LinkId(risk.index())].name);
    } else if (const NodeId node = NodeOf(risk); node.valid()) {
      names.nodes.push_back(nodes_[node].name);
    } else {
      names.risk_groups.push_back(group_names_[risk.index() - link_count() - node_count()]);
    }
  }
  return names;
}

std::vector<LinkId> LinksNamed(const Network& network, const Elements& elements) {
  const auto risks = network.RisksNamed(elements, Network::Unknown::kSkip);
  std::vector<LinkId> links;
  for (const RiskId risk : *risks)
    std::ranges::copy(network.LinksOf(risk), std::back_inserter(links));
  return links;
}

std::string NumberedPort(size_t index) { return fmt::format("{}{}", kPortPrefix, index + 1); }

std::optional<size_t> PortNumber(const std::string& name) {
  if (!name.starts_with(kPortPrefix)) return std::nullopt;
  size_t number = 0;
  std::from_chars(name.data() + kPortPrefix.size(), name.data() + name.size(), number);
  if (number == 0 || NumberedPort(number - 1) != name) return std::nullopt;
  return number - 1;
}

}  // namespace lightpath

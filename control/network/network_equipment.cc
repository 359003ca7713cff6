// How a network checks and indexes its modes, relays and add/drop groups.
#include <algorithm>
#include <charconv>
#include <cmath>
#include <string_view>
#include <utility>

#include <absl/container/flat_hash_set.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/network/network.h"

namespace lightpath {
namespace {

std::string_view NounFor(NodeResource::Kind kind) {
  return kind == NodeResource::Kind::kRegenerators ? "regenerator" : "converter";
}

absl::Status CheckMode(const Mode& mode, const Grid& grid) {
  if (!std::isfinite(mode.rate_gbps) || mode.rate_gbps <= 0) {
    return Invalid("rate_gbps must be more than 0");
  }
  if (mode.width_mhz == 0) return Invalid("width_ghz must be more than 0");
  if (grid.WidthFor(mode.width_mhz) == 0) {
    return Invalid("it is {} GHz wide, which is wider than {}", Gigahertz(mode.width_mhz),
                   grid.flexible ? "the grid" : "a channel of this fixed grid");
  }
  if (std::isnan(mode.reach_km) || mode.reach_km < 0 || mode.reach_km > 1e6) {
    return Invalid("reach_km is {}; it must be 0, for any distance, or up to a million",
                   mode.reach_km);
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status Network::SetModes(std::vector<Mode> modes) {
  LP_RETURN_IF_ERROR(CheckCount("modes", modes.size(), kMaxModes));
  for (const Mode& mode : modes) {
    LP_RETURN_IF_ERROR(CheckName("a mode's name", mode.name));
    if (!mode_indexes_.emplace(mode.name, mode_indexes_.size()).second)
      return Invalid("two modes are named {}", Quoted(mode.name));
    LP_RETURN_IF_ERROR(Within("mode " + Quoted(mode.name), CheckMode(mode, grid_)));
  }
  modes_ = std::move(modes);
  return absl::OkStatus();
}

const Mode* Network::FindMode(const std::string& name) const {
  const auto found = mode_indexes_.find(name);
  return found == mode_indexes_.end() ? nullptr : &modes_[found->second];
}

LinkId Network::AddResource(NodeId node, std::string name, const NodeResource& resource) {
  // No name holds a line break, so the key is unambiguous.
  LinkId& id = resource_ids_[nodes_[node].name + "\n" + name];
  if (!id.valid() || head(ForwardArc(id)) != node) {
    id = links_.Add({.name = fmt::format("{} at {}", std::move(name), nodes_[node].name)});
    heads_.Add(node);
    heads_.Add(node);
  }
  resources_[id] = resource;
  return id;
}

absl::Status Network::AddPool(NodeId node, NodeResource::Kind kind, const Pool& pool) {
  LP_RETURN_IF_ERROR(CheckCount(fmt::format("{}s", NounFor(kind)), pool.count, kMaxPoolSize));
  const auto channels = static_cast<size_t>(grid_.channels);
  const uint64_t range = pool.range_mhz == 0 ? channels : pool.range_mhz / grid_.step_mhz;
  if (range == 0 && kind == NodeResource::Kind::kConverters) {
    return Invalid("its converters' range is less than the grid's spacing");
  }
  for (size_t first = 0; first < pool.count; first += channels) {
    const NodeResource shelf{kind, first, static_cast<int>(std::min(channels, pool.count - first)),
                             static_cast<int>(std::min<uint64_t>(range, channels))};
    shelves_[node].push_back(
        AddResource(node, fmt::format("{}s from {}", NounFor(kind), first + 1), shelf));
    has_relays_ = true;
  }
  return absl::OkStatus();
}

absl::Status Network::AddGroups(NodeId id) {
  const Node& node = nodes_[id];
  if (node.add_drop_groups.empty()) return absl::OkStatus();
  if (!node.add_drop_ports.empty() || node.add_drop_port_count) {
    return Invalid("with add_drop_groups, its ports are theirs; do not list or count them too");
  }
  LP_RETURN_IF_ERROR(CheckCount("add/drop groups", node.add_drop_groups.size(), kMaxAddDropGroups));
  absl::flat_hash_set<std::string_view> names;
  for (const auto& [name, ports] : node.add_drop_groups) {
    LP_RETURN_IF_ERROR(CheckName("an add/drop group's name", name));
    if (!names.insert(name).second) return Invalid("two groups are named {}", Quoted(name));
    if (ports.empty()) return Invalid("add/drop group {} has no ports", Quoted(name));
    const LinkId group = AddResource(id, "add/drop group " + name, {.count = grid_.channels});
    for (const std::string& port : ports) {
      LP_RETURN_IF_ERROR(CheckName("an add/drop port's name", port));
      if (!port_groups_[id].emplace(port, group).second) {
        return Invalid("port {} is listed twice", Quoted(port));
      }
    }
  }
  return absl::OkStatus();
}

absl::Status Network::IndexResources() {
  shelves_.resize(node_count());
  port_groups_.resize(node_count());
  for (const NodeId id : live_nodes_) {
    const Node& node = nodes_[id];
    absl::Status status = AddPool(id, NodeResource::Kind::kConverters, node.converters);
    status.Update(AddPool(id, NodeResource::Kind::kRegenerators, node.regenerators));
    status.Update(AddGroups(id));
    LP_RETURN_IF_ERROR(Within("node " + Quoted(node.name), status));
    if (resources_.size() > 2 * kMaxLinks || link_count() > Relay::kMaxShelves) {
      return Invalid("there are too many add/drop groups, regenerators and converters");
    }
  }
  return absl::OkStatus();
}

std::vector<std::string> Network::ListedPorts(NodeId node) const {
  std::vector<std::string> ports = nodes_[node].add_drop_ports;
  for (const AddDropGroup& group : nodes_[node].add_drop_groups) {
    ports.insert(ports.end(), group.ports.begin(), group.ports.end());
  }
  return ports.empty() && !nodes_[node].add_drop_port_count ? TransponderPorts(node) : ports;
}

LinkId Network::GroupAt(NodeId node, const std::string& port) const {
  if (port_groups_[node].empty()) return {};
  const auto found = port_groups_[node].find(port);
  return found == port_groups_[node].end() ? LinkId() : found->second;
}

std::string Network::NameOf(Relay relay) const {
  const NodeResource& shelf = resource(relay.shelf());
  return fmt::format("{}-{}", NounFor(shelf.kind), shelf.first + relay.unit() + 1);
}

Relay Network::FindRelay(NodeId node, std::string_view name) const {
  if (shelves_[node].empty()) return {};
  size_t number = 0;
  std::from_chars(name.data() + (name.rfind('-') + 1), name.data() + name.size(), number);
  for (const LinkId id : shelves_[node]) {
    const NodeResource& shelf = resource(id);
    if (number <= shelf.first || number > shelf.first + shelf.count) continue;
    const Relay relay(id, number - shelf.first - 1);
    if (NameOf(relay) == name) return relay;
  }
  return {};
}

Relay Network::RelayAtPort(NodeId node, std::string_view port) const {
  if (!port.ends_with('a') && !port.ends_with('b')) return {};
  return FindRelay(node, port.substr(0, port.size() - 1));
}

std::string Network::RelayPort(const Hop& cell, Flow flow) const {
  const bool forward = cell.arc == ForwardArc(LinkOf(cell.arc));
  return NameOf({LinkOf(cell.arc), cell.slot.channel}) +
         (forward == (flow == Flow::kOut) ? "a" : "b");
}

Hop Network::CellAtPort(NodeId node, const std::string& port, Flow flow, Slot slot) const {
  const bool out = flow == Flow::kOut;
  const auto way = [](ArcId arc, bool along) { return along ? arc : Reverse(arc); };
  if (const ArcId arc = ArcAtPort(node, port); arc.valid()) return {way(arc, out), slot};
  if (const LinkId group = GroupAt(node, port); group.valid()) {
    return {way(ForwardArc(group), !out), slot};
  }
  const Relay relay = RelayAtPort(node, port);
  if (!relay.valid()) return {ArcId(), slot};
  return {way(ForwardArc(relay.shelf()), port.ends_with('a') == out), {relay.unit(), 1}};
}

}  // namespace lightpath

// The part of Network that checks and indexes transponders.
#include <algorithm>
#include <string_view>
#include <utility>

#include <absl/container/flat_hash_set.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/network/network.h"

namespace lightpath {
namespace {

absl::Status CheckVendorModes(const TransponderSpec& spec, const std::vector<Mode>& modes) {
  const std::string& address = spec.device.address;
  if (spec.modes.empty() && !modes.empty() &&
      (address.starts_with("openroadm://") || address.starts_with("openconfig://"))) {
    return Invalid("it needs modes, to say what its device calls those of the network");
  }
  absl::flat_hash_set<std::string_view> seen;
  for (const VendorMode& mode : spec.modes) {
    // A network without modes has one that is not named.
    const bool known =
        modes.empty() ? mode.name.empty() : std::ranges::count(modes, mode.name, &Mode::name) > 0;
    if (!known) return Invalid("modes: the network has no mode named {}", Quoted(mode.name));
    if (!seen.insert(mode.name).second)
      return Invalid("mode {} is listed twice", Quoted(mode.name));
  }
  return absl::OkStatus();
}

absl::Status CheckTransponder(const TransponderSpec& spec, const std::vector<Mode>& modes) {
  LP_RETURN_IF_ERROR(CheckName("its node", spec.node));
  LP_RETURN_IF_ERROR(CheckDeviceAccess(spec.device));
  if (spec.device.power != Power()) {
    return Invalid("device.power is for ROADMs; give each port a power_dbm");
  }
  if (spec.lock_time && *spec.lock_time <= Duration::zero()) {
    return Invalid("lock_time must be more than 0");
  }
  if (spec.degrade_ber && !(*spec.degrade_ber > 0 && *spec.degrade_ber < 0.5)) {
    return Invalid("degrade_ber is {}; it must be between 0 and 0.5", *spec.degrade_ber);
  }
  if (spec.ports.empty()) return Invalid("it has no ports");
  LP_RETURN_IF_ERROR(CheckCount("ports", spec.ports.size(), kMaxAddDropPorts));
  absl::flat_hash_set<std::string_view> seen;
  for (const Transceiver& port : spec.ports) {
    LP_RETURN_IF_ERROR(CheckName("a port's name", port.name));
    LP_RETURN_IF_ERROR(CheckName("the add_drop_port of " + Quoted(port.name), port.add_drop_port));
    LP_RETURN_IF_ERROR(CheckPower(port.power_dbm));
    if (!seen.insert(port.name).second)
      return Invalid("port {} is listed twice", Quoted(port.name));
  }
  return CheckVendorModes(spec, modes);
}

}  // namespace

absl::Status Network::AddTransponder(TransponderSpec spec) {
  LP_RETURN_IF_ERROR(
      CheckName(fmt::format("the name of transponders[{}]", live_transponders_.size()), spec.name));
  const std::string context = "transponder " + Quoted(spec.name);
  // Events name a device without saying of which kind it is.
  if (FindNode(spec.name).valid()) return Invalid("{} has the name of a node", context);
  LP_RETURN_IF_ERROR(Within(context, CheckTransponder(spec, modes_)));
  LP_RETURN_IF_ERROR(Within(context, NodeNamed(spec.node).status()));
  TransponderId& id = transponder_ids_[spec.name];
  if (!id.valid()) id = transponders_.Add({});
  if (!transponders_[id].name.empty()) {
    return Invalid("two transponders are named {}", Quoted(spec.name));
  }
  transponders_[id] = std::move(spec);
  live_transponders_.push_back(id);
  return absl::OkStatus();
}

absl::Status Network::IndexTransceivers() {
  if (live_transponders_.empty()) return absl::OkStatus();
  transceivers_.resize(node_count());
  transponders_at_.resize(node_count());
  for (const TransponderId id : live_transponders_) {
    const TransponderSpec& spec = transponders_[id];
    const NodeId node = FindNode(spec.node);
    transponders_at_[node].push_back(id);
    for (uint32_t i = 0; i < spec.ports.size(); ++i) {
      const std::string& port = spec.ports[i].add_drop_port;
      const auto [first, fresh] = transceivers_[node].emplace(port, TransceiverRef{id, i});
      if (!fresh) {
        return Invalid("port {} of node {} is cabled to transponder {}, and again to {}",
                       Quoted(port), Quoted(spec.node),
                       Quoted(transponders_[first->second.transponder].name), Quoted(spec.name));
      }
    }
  }
  for (const NodeId node : live_nodes_) LP_RETURN_IF_ERROR(CheckCabling(node));
  return absl::OkStatus();
}

absl::Status Network::CheckCabling(NodeId node) const {
  if (transponders_at_[node].empty()) return absl::OkStatus();
  const std::vector<std::string> listed = ListedPorts(node);
  const absl::flat_hash_set<std::string_view> ports(listed.begin(), listed.end());
  const size_t numbered = nodes_[node].add_drop_port_count.value_or(0);
  for (const TransponderId id : transponders_at_[node]) {
    for (const Transceiver& transceiver : transponders_[id].ports) {
      const std::string& port = transceiver.add_drop_port;
      if (const Relay relay = RelayAtPort(node, port); relay.valid()) {
        const std::string other = NameOf(relay) + (port.ends_with('a') ? "b" : "a");
        if (TransceiverAt(node, other).valid()) continue;
        return Invalid("transponder {} tunes {} of node {}, but none tunes its other side, {}",
                       Quoted(transponders_[id].name), Quoted(port), Quoted(nodes_[node].name),
                       Quoted(other));
      }
      if (port.starts_with("regenerator-") || port.starts_with("converter-")) {
        return Invalid("transponder {}: node {} has no regenerator or converter with a port {}",
                       Quoted(transponders_[id].name), Quoted(nodes_[node].name), Quoted(port));
      }
      if (ports.contains(port) || PortNumber(port).value_or(numbered) < numbered) continue;
      return Invalid("transponder {}: node {} has no add/drop port named {}",
                     Quoted(transponders_[id].name), Quoted(nodes_[node].name), Quoted(port));
    }
  }
  return absl::OkStatus();
}

std::vector<std::string> Network::TransponderPorts(NodeId node) const {
  std::vector<std::string> ports;
  for (const TransponderId id : TranspondersAt(node)) {
    for (const Transceiver& port : transponders_[id].ports) {
      if (!RelayAtPort(node, port.add_drop_port).valid()) ports.push_back(port.add_drop_port);
    }
  }
  return ports;
}

TransponderId Network::FindTransponder(const std::string& name) const {
  const auto found = transponder_ids_.find(name);
  return found == transponder_ids_.end() || retired(found->second) ? TransponderId()
                                                                   : found->second;
}

std::span<const TransponderId> Network::TranspondersAt(NodeId node) const {
  if (transponders_at_.empty()) return {};
  return transponders_at_[node];
}

TransceiverRef Network::TransceiverAt(NodeId node, const std::string& port) const {
  if (transceivers_.empty()) return {};
  const auto found = transceivers_[node].find(port);
  return found == transceivers_[node].end() ? TransceiverRef() : found->second;
}

Tunability Network::TunabilityAt(NodeId node, const std::string& port) const {
  if (TransceiverAt(node, port).valid()) return Tunability::kManaged;
  // These drivers are for real equipment, where no other controller can be assumed.
  const std::string& address = nodes_[node].device.address;
  const bool by_default = address.starts_with("openroadm://") || address.starts_with("polatis://");
  return nodes_[node].fixed_frequency.value_or(by_default) ? Tunability::kFixed
                                                           : Tunability::kExternal;
}

}  // namespace lightpath

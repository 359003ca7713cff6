#include "control/spectrum/ports.h"

#include <bit>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/base/work.h"

namespace lightpath {

Ports::Ports(const Network& network) : network_(&network), nodes_(network.node_count()) {
  for (const NodeId node : network.nodes()) {
    nodes_[node].names = network.ListedPorts(node);
    for (const std::string& port : nodes_[node].names) {
      nodes_[node].listed.emplace(port, nodes_[node].listed.size());
    }
    work::Checkpoint(1 + 2 * std::ssize(nodes_[node].names));
  }
}

void Ports::SwapLists(Ports& revised) {
  network_ = revised.network_;
  nodes_.resize(revised.nodes_.size());
  for (const NodeId node : nodes_.ids()) {
    AtNode& at = nodes_[node];
    if (at.names == revised.nodes_[node].names) continue;
    std::swap(at.names, revised.nodes_[node].names);
    std::swap(at.listed, revised.nodes_[node].listed);
    at.bits.clear();
    for (const auto& [port, sides] : std::exchange(at.taken, {})) Record(node, port, sides);
  }
}

absl::Status Ports::Check(NodeId node, const std::string& port) const {
  const Node& spec = network_->node(node);
  if (network_->ArcAtPort(node, port).valid()) {
    return Invalid("{} is a line port of node {}, not an add/drop port", Quoted(port),
                   Quoted(spec.name));
  }
  const bool any_name = nodes_[node].names.empty() && !spec.add_drop_port_count &&
                        !network_->RelayAtPort(node, port).valid();
  if (any_name || IndexOf(node, port).value_or(SIZE_MAX) < CountAt(node)) return absl::OkStatus();
  return Invalid("node {} has no add/drop port named {}", Quoted(spec.name), Quoted(port));
}

bool Ports::IsFree(NodeId node, const std::string& port, Sides sides) const {
  const auto found = nodes_[node].taken.find(port);
  return found == nodes_[node].taken.end() || !found->second.Meets(sides);
}

std::optional<std::string> Ports::Pick(
    NodeId node, Sides sides, const std::function<bool(const std::string&)>& acceptable) const {
  const std::vector<std::string>& listed = nodes_[node].names;
  const auto& bits = nodes_[node].bits;
  const size_t count = CountAt(node);
  for (size_t word = 0; word * kWordBits < count; ++word) {
    const std::array<Word, 2> taken = word < bits.size() ? bits[word] : std::array<Word, 2>{};
    for (Word free = ~((sides.add ? taken[0] : 0) | (sides.drop ? taken[1] : 0)); free != 0;
         free &= free - 1) {
      const size_t index = word * kWordBits + std::countr_zero(free);
      if (index >= count) break;
      std::string port = listed.empty() ? NumberedPort(index) : listed[index];
      if (acceptable(port)) return port;
    }
  }
  return std::nullopt;
}

void Ports::Take(NodeId node, const std::string& port, Sides sides) {
  sides = SidesTaken(node, port, sides);
  const Sides before = nodes_[node].taken.try_emplace(port, Sides{false, false}).first->second;
  Record(node, port, {before.add || sides.add, before.drop || sides.drop});
}

void Ports::Release(NodeId node, const std::string& port, Sides sides) {
  sides = SidesTaken(node, port, sides);
  const Sides before = nodes_[node].taken.at(port);
  Record(node, port, {before.add && !sides.add, before.drop && !sides.drop});
}

// A transceiver sends and receives on one frequency, so two lightpaths cannot share it.
Sides Ports::SidesTaken(NodeId node, const std::string& port, Sides used) const {
  return network_->TransceiverAt(node, port).valid() ? Sides() : used;
}

size_t Ports::CountAt(NodeId node) const {
  if (!nodes_[node].names.empty()) return nodes_[node].names.size();
  return network_->node(node).add_drop_port_count.value_or(kMaxAddDropPorts);
}

std::optional<size_t> Ports::IndexOf(NodeId node, const std::string& port) const {
  const auto& listed = nodes_[node].listed;
  if (!listed.empty()) {
    const auto found = listed.find(port);
    return found == listed.end() ? std::nullopt : std::optional(found->second);
  }
  const std::optional<size_t> index = PortNumber(port);
  return index && *index < kMaxAddDropPorts ? index : std::nullopt;
}

void Ports::Record(NodeId node, const std::string& port, Sides taken) {
  AtNode& at = nodes_[node];
  if (taken.add || taken.drop) {
    at.taken[port] = taken;
  } else {
    at.taken.erase(port);
  }
  const std::optional<size_t> index = IndexOf(node, port);
  if (!index) return;
  if (*index / kWordBits >= at.bits.size()) at.bits.resize(*index / kWordBits + 1);
  auto& [add, drop] = at.bits[*index / kWordBits];
  const Word bit = BitOf(static_cast<int>(*index));
  add = taken.add ? add | bit : add & ~bit;
  drop = taken.drop ? drop | bit : drop & ~bit;
}

absl::Status CheckPorts(const Network& network, const Ports& ports,
                        const LightpathRequest& request) {
  const auto check = [&](const std::string& node, const std::string& port) {
    return port.empty() ? absl::OkStatus() : ports.Check(network.FindNode(node), port);
  };
  LP_RETURN_IF_ERROR(check(request.source, request.source_port));
  return check(request.destination, request.destination_port);
}

}  // namespace lightpath

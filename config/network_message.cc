#include "config/network_message.h"

#include <algorithm>
#include <utility>

#include "config/duration.h"
#include "control/network/status_macros.h"
#include "control/network/text.h"

namespace lightpath {
namespace {

using Ranges = google::protobuf::RepeatedPtrField<v1::ChannelRange>;

absl::StatusOr<std::vector<Slot>> SlotsOf(const Ranges& ranges, const std::string& place) {
  std::vector<Slot> slots;
  for (const v1::ChannelRange& range : ranges) {
    const uint32_t last = range.has_last() ? range.last() : range.first();
    if (last < range.first() || last >= Grid::kMaxChannels) {
      return Invalid("{}: the reserved range {} to {} {}", place, range.first(), last,
                     last < range.first() ? "runs backwards" : "is off the grid");
    }
    slots.push_back(
        {static_cast<uint16_t>(range.first()), static_cast<uint16_t>(last - range.first() + 1)});
  }
  return slots;
}

void Fill(Ranges& ranges, const std::vector<Slot>& slots) {
  for (const Slot slot : slots) {
    v1::ChannelRange& range = *ranges.Add();
    range.set_first(slot.channel);
    range.set_last(slot.end() - 1);
  }
}

absl::StatusOr<Node> NodeOf(const v1::Node& message) {
  Node node{.name = message.name(),
            .device = {message.device().address()},
            .add_drop_ports = {message.add_drop_ports().begin(), message.add_drop_ports().end()}};
  if (message.device().has_timeout()) {
    LP_ASSIGN_OR_RETURN(node.device.timeout, DurationOf(message.device().timeout()));
  }
  if (message.has_location()) {
    node.location = {message.location().latitude(), message.location().longitude()};
  }
  if (message.has_add_drop_port_count()) node.add_drop_port_count = message.add_drop_port_count();
  return node;
}

void Fill(v1::Node& message, const Node& node) {
  message.set_name(node.name);
  if (!node.device.address.empty()) message.mutable_device()->set_address(node.device.address);
  if (node.device.timeout) {
    *message.mutable_device()->mutable_timeout() = MessageOf(*node.device.timeout);
  }
  if (node.location) {
    message.mutable_location()->set_latitude(node.location->latitude);
    message.mutable_location()->set_longitude(node.location->longitude);
  }
  message.mutable_add_drop_ports()->Add(node.add_drop_ports.begin(), node.add_drop_ports.end());
  if (node.add_drop_port_count) message.set_add_drop_port_count(*node.add_drop_port_count);
}

void Fill(v1::Link& message, const Link& link) {
  message.set_name(link.name);
  message.set_a(link.a);
  message.set_b(link.b);
  message.set_length_km(link.length_km);
  message.mutable_risk_groups()->Add(link.risk_groups.begin(), link.risk_groups.end());
  Fill(*message.mutable_reserved(), link.reserved);
  if (link.a_port != link.name) message.set_a_port(link.a_port);
  if (link.b_port != link.name) message.set_b_port(link.b_port);
}

}  // namespace

absl::StatusOr<NetworkSpec> SpecOf(const v1::Network& message) {
  NetworkSpec spec{.name = message.name()};
  if (const uint32_t channels = message.grid().channels(); channels > Grid::kMaxChannels) {
    return Invalid("the grid has {} channels; the limit is {}", channels, Grid::kMaxChannels);
  } else if (channels > 0) {
    spec.grid.channels = static_cast<int>(channels);
  }
  LP_ASSIGN_OR_RETURN(spec.reserved, SlotsOf(message.grid().reserved(), "grid"));
  for (const v1::Node& node : message.nodes()) {
    LP_ASSIGN_OR_RETURN(spec.nodes.emplace_back(), NodeOf(node));
  }
  for (const v1::Link& link : message.links()) {
    LP_ASSIGN_OR_RETURN(auto reserved, SlotsOf(link.reserved(), "link " + Quoted(link.name())));
    spec.links.push_back({.name = link.name(),
                          .a = link.a(),
                          .b = link.b(),
                          .length_km = link.length_km(),
                          .risk_groups = {link.risk_groups().begin(), link.risk_groups().end()},
                          .reserved = std::move(reserved),
                          .a_port = link.a_port(),
                          .b_port = link.b_port()});
  }
  return spec;
}

v1::Network MessageOf(const Network& network) {
  v1::Network message;
  message.set_name(network.name());
  message.mutable_grid()->set_channels(network.grid().channels);
  Fill(*message.mutable_grid()->mutable_reserved(), network.reserved_everywhere());
  for (const NodeId node : network.nodes()) Fill(*message.add_nodes(), network.node(node));
  for (const LinkId link : network.links()) Fill(*message.add_links(), network.link(link));
  return message;
}

}  // namespace lightpath

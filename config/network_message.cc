#include "config/network_message.h"

#include <algorithm>
#include <utility>

#include "config/duration.h"
#include "config/line_system_message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"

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

absl::StatusOr<Grid> GridOf(const v1::Grid& message) {
  uint64_t step = message.flexible() ? kCentreStepMhz : Grid().step_mhz;
  if (message.has_spacing_ghz()) {
    LP_ASSIGN_OR_RETURN(step, Megahertz("grid: spacing_ghz", message.spacing_ghz(), kMhzPerGhz));
  }
  Grid grid = Grid::Standard(step, message.flexible());
  if (message.has_lower_thz()) {
    LP_ASSIGN_OR_RETURN(grid.start_mhz,
                        Megahertz("grid: lower_thz", message.lower_thz(), kMhzPerThz));
  }
  if (message.channels() > Grid::kMaxChannels) {
    return Invalid("the grid has {} channels; the limit is {}", message.channels(),
                   Grid::kMaxChannels);
  }
  if (message.channels() > 0) grid.channels = static_cast<int>(message.channels());
  return grid;
}

void Fill(v1::Grid& message, const Grid& grid) {
  message.set_channels(grid.channels);
  if (grid.step_mhz == Grid().step_mhz && grid.start_mhz == Grid().start_mhz) return;
  message.set_flexible(grid.flexible);
  message.set_spacing_ghz(Gigahertz(grid.step_mhz));
  message.set_lower_thz(Terahertz(grid.start_mhz));
}

absl::StatusOr<Pool> PoolOf(const v1::Pool& message, const std::string& node) {
  const std::string field = fmt::format("node {}: range_ghz", Quoted(node));
  LP_ASSIGN_OR_RETURN(const uint64_t range, Megahertz(field, message.range_ghz(), kMhzPerGhz));
  if (message.has_range_ghz() && range == 0)
    return Invalid("{} is 0; leave it out for a full range", field);
  return Pool{message.count(), range};
}

void Fill(v1::Pool& message, const Pool& pool) {
  message.set_count(pool.count);
  if (pool.range_mhz > 0) message.set_range_ghz(Gigahertz(pool.range_mhz));
}

absl::StatusOr<Band> UsableOn(const v1::Link& link) {
  const std::string place = fmt::format("link {}: usable: ", Quoted(link.name()));
  Band band;
  LP_ASSIGN_OR_RETURN(band.lower_mhz,
                      Megahertz(place + "lower_thz", link.usable().lower_thz(), kMhzPerThz));
  LP_ASSIGN_OR_RETURN(band.upper_mhz,
                      Megahertz(place + "upper_thz", link.usable().upper_thz(), kMhzPerThz));
  return band;
}

absl::StatusOr<DeviceAccess> AccessOf(const v1::Device& message) {
  const v1::Login& login = message.login();
  DeviceAccess access{.address = message.address(),
                      .login = {login.user(), login.key_file(), login.password_file(),
                                login.host_key(), login.known_hosts_file()},
                      .one_object_per_edit = message.one_object_per_edit()};
  if (message.has_timeout()) {
    LP_ASSIGN_OR_RETURN(access.timeout, DurationOf(message.timeout()));
  }
  const v1::Power& power = message.power();
  if (power.has_line_dbm()) access.power.line_dbm = power.line_dbm();
  if (power.has_drop_dbm()) access.power.drop_dbm = power.drop_dbm();
  if (power.has_settle()) {
    LP_ASSIGN_OR_RETURN(access.power.settle, DurationOf(power.settle()));
  }
  return access;
}

void Fill(v1::Device& message, const DeviceAccess& access) {
  message.set_address(access.address);
  if (access.timeout) *message.mutable_timeout() = MessageOf(*access.timeout);
  if (access.login != Login()) {
    v1::Login& login = *message.mutable_login();
    login.set_user(access.login.user);
    login.set_key_file(access.login.key_file);
    login.set_password_file(access.login.password_file);
    login.set_host_key(access.login.host_key);
    login.set_known_hosts_file(access.login.known_hosts_file);
  }
  const Power& power = access.power;
  if (power.line_dbm) message.mutable_power()->set_line_dbm(*power.line_dbm);
  if (power.drop_dbm) message.mutable_power()->set_drop_dbm(*power.drop_dbm);
  if (power.settle) *message.mutable_power()->mutable_settle() = MessageOf(*power.settle);
  message.set_one_object_per_edit(access.one_object_per_edit);
}

absl::StatusOr<Node> NodeOf(const v1::Node& message) {
  Node node{.name = message.name(),
            .add_drop_ports = {message.add_drop_ports().begin(), message.add_drop_ports().end()},
            .limits = {message.limits().whole_fibres(), message.limits().no_bridging()}};
  LP_ASSIGN_OR_RETURN(node.device, AccessOf(message.device()));
  if (message.has_location()) {
    node.location = {message.location().latitude(), message.location().longitude()};
  }
  if (message.has_add_drop_port_count()) node.add_drop_port_count = message.add_drop_port_count();
  for (const v1::AddDropGroup& group : message.add_drop_groups()) {
    node.add_drop_groups.push_back({group.name(), {group.ports().begin(), group.ports().end()}});
  }
  if (message.has_fixed_frequency()) node.fixed_frequency = message.fixed_frequency();
  LP_ASSIGN_OR_RETURN(node.regenerators, PoolOf(message.regenerators(), node.name));
  LP_ASSIGN_OR_RETURN(node.converters, PoolOf(message.converters(), node.name));
  return node;
}

void Fill(v1::Node& message, const Node& node) {
  message.set_name(node.name);
  if (node.device != DeviceAccess()) Fill(*message.mutable_device(), node.device);
  if (node.limits.whole_fibres) message.mutable_limits()->set_whole_fibres(true);
  if (node.limits.no_bridging) message.mutable_limits()->set_no_bridging(true);
  if (node.fixed_frequency) message.set_fixed_frequency(*node.fixed_frequency);
  if (node.roadm) lightpath::Fill(*message.mutable_roadm(), *node.roadm);
  if (node.location) {
    message.mutable_location()->set_latitude(node.location->latitude);
    message.mutable_location()->set_longitude(node.location->longitude);
  }
  message.mutable_add_drop_ports()->Add(node.add_drop_ports.begin(), node.add_drop_ports.end());
  if (node.add_drop_port_count) message.set_add_drop_port_count(*node.add_drop_port_count);
  for (const auto& [name, ports] : node.add_drop_groups) {
    v1::AddDropGroup& group = *message.add_add_drop_groups();
    group.set_name(name);
    group.mutable_ports()->Add(ports.begin(), ports.end());
  }
  if (node.regenerators.count > 0) Fill(*message.mutable_regenerators(), node.regenerators);
  if (node.converters.count > 0) Fill(*message.mutable_converters(), node.converters);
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
  message.mutable_controller_ports()->Add(link.controller_ports.begin(),
                                          link.controller_ports.end());
  if (!link.usable) return;
  message.mutable_usable()->set_lower_thz(Terahertz(link.usable->lower_mhz));
  message.mutable_usable()->set_upper_thz(Terahertz(link.usable->upper_mhz));
}

absl::StatusOr<TransponderSpec> TransponderOf(const v1::Transponder& message) {
  TransponderSpec spec{.name = message.name(), .node = message.node()};
  LP_ASSIGN_OR_RETURN(spec.device, AccessOf(message.device()));
  for (const v1::Transponder::Port& port : message.ports()) {
    spec.ports.push_back({port.name(), port.add_drop_port()});
    if (port.has_power_dbm()) spec.ports.back().power_dbm = port.power_dbm();
  }
  for (const v1::Transponder::VendorMode& mode : message.modes()) {
    spec.modes.push_back({.name = mode.name(), .modulation = mode.modulation(), .fec = mode.fec()});
    if (mode.has_operational_mode()) spec.modes.back().operational_mode = mode.operational_mode();
  }
  if (message.has_lock_time()) {
    LP_ASSIGN_OR_RETURN(spec.lock_time, DurationOf(message.lock_time()));
  }
  if (message.has_degrade_ber()) spec.degrade_ber = message.degrade_ber();
  return spec;
}

void Fill(v1::Transponder& message, const TransponderSpec& spec) {
  message.set_name(spec.name);
  message.set_node(spec.node);
  if (spec.device != DeviceAccess()) Fill(*message.mutable_device(), spec.device);
  for (const Transceiver& port : spec.ports) {
    v1::Transponder::Port& entry = *message.add_ports();
    entry.set_name(port.name);
    entry.set_add_drop_port(port.add_drop_port);
    if (port.power_dbm) entry.set_power_dbm(*port.power_dbm);
  }
  for (const VendorMode& mode : spec.modes) {
    v1::Transponder::VendorMode& entry = *message.add_modes();
    entry.set_name(mode.name);
    if (mode.operational_mode) entry.set_operational_mode(*mode.operational_mode);
    entry.set_modulation(mode.modulation);
    entry.set_fec(mode.fec);
  }
  if (spec.lock_time) *message.mutable_lock_time() = MessageOf(*spec.lock_time);
  if (spec.degrade_ber) message.set_degrade_ber(*spec.degrade_ber);
}

}  // namespace

absl::StatusOr<NetworkSpec> SpecOf(const v1::Network& message) {
  NetworkSpec spec{.name = message.name()};
  LP_ASSIGN_OR_RETURN(spec.grid, GridOf(message.grid()));
  LP_ASSIGN_OR_RETURN(spec.reserved, SlotsOf(message.grid().reserved(), "grid"));
  const absl::StatusOr<quality::LineSystem> system = LineSystemOf(message.line_system());
  LP_RETURN_IF_ERROR(Within("line_system", system.status()));
  if (message.has_line_system()) spec.line_system = *system;
  for (const v1::Node& node : message.nodes()) {
    LP_ASSIGN_OR_RETURN(spec.nodes.emplace_back(), NodeOf(node));
    if (!node.has_roadm()) continue;
    const absl::StatusOr<quality::Roadm> roadm = RoadmOf(node.roadm(), system->roadm);
    if (!roadm.ok()) return Within("node " + Quoted(node.name()), roadm.status());
    spec.nodes.back().roadm = *roadm;
  }
  for (const v1::Link& link : message.links()) {
    LP_ASSIGN_OR_RETURN(auto reserved, SlotsOf(link.reserved(), "link " + Quoted(link.name())));
    spec.links.push_back(
        {.name = link.name(),
         .a = link.a(),
         .b = link.b(),
         .length_km = link.length_km(),
         .risk_groups = {link.risk_groups().begin(), link.risk_groups().end()},
         .reserved = std::move(reserved),
         .a_port = link.a_port(),
         .b_port = link.b_port(),
         .controller_ports = {link.controller_ports().begin(), link.controller_ports().end()}});
    if (link.has_usable()) {
      LP_ASSIGN_OR_RETURN(spec.links.back().usable, UsableOn(link));
    }
    absl::StatusOr<quality::LinkOptics> optics = OpticsOf(link, *system);
    if (!optics.ok()) return Within("link " + Quoted(link.name()), optics.status());
    spec.links.back().optics = *std::move(optics);
  }
  for (const v1::Mode& mode : message.modes()) {
    LP_ASSIGN_OR_RETURN(const uint64_t width,
                        Megahertz(fmt::format("mode {}: width_ghz", Quoted(mode.name())),
                                  mode.width_ghz(), kMhzPerGhz));
    const auto transceiver = TransceiverOf(mode);
    LP_RETURN_IF_ERROR(Within("mode " + Quoted(mode.name()), transceiver.status()));
    spec.modes.push_back({mode.name(), mode.rate_gbps(), width, mode.reach_km(), *transceiver});
  }
  for (const v1::Transponder& transponder : message.transponders()) {
    LP_ASSIGN_OR_RETURN(spec.transponders.emplace_back(), TransponderOf(transponder));
  }
  return spec;
}

v1::Network MessageOf(const Network& network) {
  v1::Network message;
  message.set_name(network.name());
  Fill(*message.mutable_grid(), network.grid());
  Fill(*message.mutable_grid()->mutable_reserved(), network.reserved_everywhere());
  for (const NodeId node : network.nodes()) Fill(*message.add_nodes(), network.node(node));
  for (const LinkId id : network.links()) {
    v1::Link& entry = *message.add_links();
    const Link& link = network.link(id);
    Fill(entry, link);
    if (!link.optics.empty()) Fill(entry, link.optics, network.quality()->system());
  }
  if (network.line_system()) Fill(*message.mutable_line_system(), *network.line_system());
  for (const Mode& mode : network.modes()) {
    v1::Mode& entry = *message.add_modes();
    entry.set_name(mode.name);
    entry.set_rate_gbps(mode.rate_gbps);
    entry.set_width_ghz(Gigahertz(mode.width_mhz));
    entry.set_reach_km(mode.reach_km);
    if (mode.transceiver) Fill(entry, *mode.transceiver);
  }
  for (const TransponderId id : network.transponders()) {
    Fill(*message.add_transponders(), network.transponder(id));
  }
  return message;
}

}  // namespace lightpath

#include "hal/grpc/wire.h"

#include <cmath>

namespace lightpath {

static_assert(static_cast<int>(Receiver::State::kDegraded) == v1::Receiver::DEGRADED);

void Fill(v1::Inventory& message, const Inventory& inventory) {
  message.set_kind(inventory.kind);
  message.set_name(inventory.name);
  message.set_vendor(inventory.vendor);
  message.set_model(inventory.model);
  message.set_serial(inventory.serial);
  message.set_software(inventory.software);
  message.mutable_limits()->set_whole_fibres(inventory.limits.whole_fibres);
  message.mutable_limits()->set_no_bridging(inventory.limits.no_bridging);
  if (inventory.line_ports) {
    v1::Inventory::LinePorts& ports = *message.mutable_line_ports();
    for (const LinePort& port : *inventory.line_ports) {
      v1::Inventory::LinePort& entry = *ports.add_ports();
      entry.set_name(port.name);
      entry.set_lower_mhz(port.usable.value_or(Band()).lower_mhz);
      entry.set_upper_mhz(port.usable.value_or(Band()).upper_mhz);
      entry.set_width_step_mhz(port.width_step_mhz);
      entry.set_centre_step_mhz(port.centre_step_mhz);
    }
  }
  if (inventory.add_drop_groups) {
    v1::Inventory::Groups& groups = *message.mutable_add_drop_groups();
    for (const auto& [name, ports] : *inventory.add_drop_groups) {
      v1::Inventory::Group& entry = *groups.add_groups();
      entry.set_name(name);
      entry.mutable_ports()->Assign(ports.begin(), ports.end());
    }
  }
  message.mutable_other_ports()->Assign(inventory.other_ports.begin(), inventory.other_ports.end());
  message.set_port_naming(inventory.port_naming);
}

Inventory InventoryOf(const v1::Inventory& message) {
  Inventory inventory{.kind = message.kind(),
                      .name = message.name(),
                      .vendor = message.vendor(),
                      .model = message.model(),
                      .serial = message.serial(),
                      .software = message.software(),
                      .limits = {message.limits().whole_fibres(), message.limits().no_bridging()},
                      .other_ports = {message.other_ports().begin(), message.other_ports().end()},
                      .port_naming = message.port_naming()};
  if (message.has_line_ports()) inventory.line_ports.emplace();
  for (const v1::Inventory::LinePort& port : message.line_ports().ports()) {
    const Band band{port.lower_mhz(), port.upper_mhz()};
    inventory.line_ports->push_back({port.name(),
                                     band == Band() ? std::nullopt : std::optional(band),
                                     port.width_step_mhz(), port.centre_step_mhz()});
  }
  if (message.has_add_drop_groups()) inventory.add_drop_groups.emplace();
  for (const v1::Inventory::Group& group : message.add_drop_groups().groups()) {
    inventory.add_drop_groups->push_back(
        {group.name(), {group.ports().begin(), group.ports().end()}});
  }
  return inventory;
}

void Fill(v1::Tuning& message, const Tuning& tuning) {
  message.set_port(tuning.port);
  message.set_enabled(tuning.enabled);
  message.set_centre_mhz(tuning.centre_mhz);
  message.set_mode(tuning.mode);
  if (tuning.power_dbm) message.set_power_dbm(*tuning.power_dbm);
}

Tuning TuningOf(const v1::Tuning& message) {
  return {message.port(), message.enabled(), message.centre_mhz(), message.mode(),
          message.has_power_dbm() ? std::optional(message.power_dbm()) : std::nullopt};
}

void Fill(v1::Receiver& message, const Receiver& receiver) {
  message.set_port(receiver.port);
  message.set_state(static_cast<v1::Receiver::State>(receiver.state));
  if (receiver.power_dbm) message.set_power_dbm(*receiver.power_dbm);
  if (receiver.pre_fec_ber) message.set_pre_fec_ber(*receiver.pre_fec_ber);
}

Receiver ReceiverOf(const v1::Receiver& message) {
  Receiver receiver{message.port()};
  if (message.state() == v1::Receiver::LOCKED || message.state() == v1::Receiver::DEGRADED) {
    receiver.state = static_cast<Receiver::State>(message.state());
  }
  if (message.has_power_dbm() && std::isfinite(message.power_dbm())) {
    receiver.power_dbm = message.power_dbm();
  }
  if (message.has_pre_fec_ber() && message.pre_fec_ber() >= 0 && message.pre_fec_ber() <= 1) {
    receiver.pre_fec_ber = message.pre_fec_ber();
  }
  return receiver;
}

}  // namespace lightpath

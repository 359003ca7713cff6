#include "hal/grpc/wire.h"

namespace lightpath {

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

}  // namespace lightpath

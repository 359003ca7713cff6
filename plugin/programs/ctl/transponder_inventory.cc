#include "plugin/programs/ctl/transponder_inventory.h"

#include <algorithm>
#include <filesystem>
#include <string>
#include <system_error>

#include <absl/strings/escaping.h>
#include <absl/strings/str_replace.h>

#include "control/base/text.h"

namespace lightpath::programs {
namespace {

// In YAML's double quotes, which take the escapes of C.
std::string YamlString(const std::string& text) {
  return '"' + absl::StrReplaceAll(absl::Utf8SafeCHexEscape(text), {{"\\'", "'"}}) + '"';
}

std::string DraftOfLogin(const Login& login) {
  std::string lines;
  const auto add = [&](const char* key, const std::string& value) {
    if (!value.empty()) lines += fmt::format("        {}: {}\n", key, YamlString(value));
  };
  // A relative path would be taken from the network file's folder.
  const auto add_file = [&](const char* key, const std::string& file) {
    std::error_code ignored;
    if (!file.empty()) add(key, std::filesystem::absolute(file, ignored));
  };
  add("user", login.user);
  add_file("key_file", login.key_file);
  add_file("password_file", login.password_file);
  add("host_key", login.host_key);
  add_file("known_hosts_file", login.known_hosts_file);
  return lines;
}

// What only the operator knows is left empty, so that the daemon refuses an unfinished draft.
std::string DraftOfEntry(const TransponderInventory& inventory, const TransponderSpec& spec) {
  std::string draft = fmt::format(
      "# Fill in each \"\", and delete the ports and modes that you do not use.\n"
      "transponders:\n  - name: {}\n    node: \"\"\n    device:\n      address: {}\n"
      "      login:\n{}    ports:\n",
      YamlString(inventory.name.empty() ? spec.name : inventory.name),
      YamlString(spec.device.address), DraftOfLogin(spec.device.login));
  for (const TransponderInventory::Port& port : inventory.ports) {
    draft += fmt::format("      - {{name: {}, add_drop_port: \"\"}}{}\n", YamlString(port.name),
                         port.problem.empty() ? "" : "  # " + Printable(port.problem));
  }
  draft += "    modes:\n";
  for (const TransponderInventory::OperationalMode& mode : inventory.modes) {
    const std::string description = Printable(mode.description);
    draft += mode.number ? fmt::format("      - {{name: \"\", operational_mode: {}}}  # {}\n",
                                       *mode.number, description)
                         : fmt::format("      # The device has the profile {}.\n", description);
  }
  if (spec.device.address.starts_with("openroadm://")) {
    draft += "      - {name: \"\", modulation: dp-qpsk}\n";
  } else if (inventory.modes.empty()) {
    draft +=
        "      - {name: \"\", operational_mode: 0}  # The device lists none; see its manual.\n";
  }
  return draft;
}

void NoteDisagreements(const TransponderInventory& inventory, const TransponderSpec& spec,
                       v1::TransponderProbe& probe) {
  for (const Transceiver& wanted : spec.ports) {
    const auto port =
        std::ranges::find(inventory.ports, wanted.name, &TransponderInventory::Port::name);
    if (port == inventory.ports.end()) {
      probe.add_disagreements("it has no line port named " + Quoted(wanted.name));
    } else if (!port->problem.empty()) {
      probe.add_disagreements(fmt::format("port {}: {}", Quoted(wanted.name), port->problem));
    }
  }
  for (const VendorMode& mode : spec.modes) {
    if (mode.operational_mode && !inventory.modes.empty() &&
        std::ranges::count(inventory.modes, mode.operational_mode,
                           &TransponderInventory::OperationalMode::number) == 0) {
      probe.add_disagreements(fmt::format("mode {}: it has no operational mode {}",
                                          Quoted(mode.name), *mode.operational_mode));
    }
  }
}

}  // namespace

void AddInventory(const TransponderInventory& inventory, const TransponderSpec& spec,
                  v1::TransponderProbe& probe) {
  v1::TransponderProbe::Equipment& equipment = *probe.mutable_equipment();
  equipment.set_kind(inventory.kind);
  equipment.set_name(inventory.name);
  equipment.set_vendor(inventory.vendor);
  equipment.set_model(inventory.model);
  equipment.set_serial(inventory.serial);
  equipment.set_software(inventory.software);
  for (const TransponderInventory::Port& port : inventory.ports) {
    auto& added = *equipment.add_ports();
    added.set_name(port.name);
    added.set_problem(port.problem);
  }
  for (const TransponderInventory::OperationalMode& mode : inventory.modes) {
    auto& added = *equipment.add_operational_modes();
    if (mode.number) added.set_number(*mode.number);
    added.set_description(mode.description);
  }
  NoteDisagreements(inventory, spec, probe);
  if (spec.ports.empty()) probe.set_draft(DraftOfEntry(inventory, spec));
}

void AddInventoryRows(const v1::TransponderProbe& probe, Table& table) {
  const v1::TransponderProbe::Equipment& equipment = probe.equipment();
  const auto row = [&](const std::string& name, const std::string& value) {
    if (!value.empty()) table.Add({name, value});
  };
  row("kind", equipment.kind());
  row("name", equipment.name());
  row("vendor", equipment.vendor());
  row("model", equipment.model());
  row("serial", equipment.serial());
  row("software", equipment.software());
  for (const auto& mode : equipment.operational_modes()) {
    row("operational mode",
        (mode.has_number() ? fmt::format("{}: ", mode.number()) : "") + mode.description());
  }
  for (const auto& port : equipment.ports()) {
    if (!port.problem().empty()) row("unusable port", port.name() + ": " + port.problem());
  }
}

}  // namespace lightpath::programs

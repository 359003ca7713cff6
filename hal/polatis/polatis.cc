#include "hal/polatis/polatis.h"

#include <algorithm>
#include <map>
#include <set>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "hal/polatis/pairs.h"

namespace lightpath::polatis {
namespace {

using netconf::Edits;
using netconf::NumberAt;
using netconf::TextAt;
using netconf::XmlNode;

// The model's defaults, in dBm.
constexpr double kLowThreshold = -60;
constexpr double kHighThreshold = 25;

std::string Filter(std::initializer_list<const char*> containers) {
  std::string filter;
  for (const char* container : containers) {
    filter += fmt::format(R"(<{} xmlns="{}"/>)", container, kNamespace);
  }
  return filter;
}

std::map<uint16_t, XmlNode> PortsIn(XmlNode container) {
  std::map<uint16_t, XmlNode> ports;
  for (const XmlNode port : container.children("port")) {
    ports[FibreNumber(TextAt(port, "port-id"))] = port;
  }
  return ports;
}

// The fibres whose shutter is closed, or that have failed.
std::set<uint16_t> DisabledIn(XmlNode data) {
  std::set<uint16_t> disabled;
  for (const auto& [fibre, port] : PortsIn(data.child("port-config"))) {
    const std::string status = TextAt(port, "status");
    if (status == "DISABLED" || status == "FAILED") disabled.insert(fibre);
  }
  return disabled;
}

class Polatis final : public netconf::Dialect {
 public:
  absl::StatusOr<Queries> Recognise(const RevisionOf& revision_of) override {
    const std::optional<std::string> revision = revision_of("optical-switch");
    if (!revision) {
      return absl::UnimplementedError(
          "it is no Polatis switch: it lacks the module optical-switch");
    }
    if (*revision < "2017-08-04") {
      return absl::UnimplementedError(fmt::format(
          "its module optical-switch is of {}, and has no port-config; 2017-08-04 is the oldest "
          "that will do",
          Quoted(*revision)));
    }
    return Queries{.inventory = Filter({"product-information", "port-config"}),
                   .alarms = Filter({"opm-power", "opm-config", "opm-alarm-config", "port-config"}),
                   .config = Filter({"cross-connects", "port-config"}),
                   .stream = "Polatis"};
  }

  absl::StatusOr<Inventory> TakeInventory(XmlNode data, const netconf::FilePorts& ports) override {
    const XmlNode product = data.child("product-information");
    Inventory inventory{
        .kind = "Polatis",
        .vendor = TextAt(product, "manufacturer"),
        .model = TextAt(product, "model-name"),
        .serial = TextAt(product, "serial-number"),
        .software = TextAt(product, "software-version"),
        .limits = {.whole_fibres = true, .no_bridging = true},
        .line_ports = std::vector<LinePort>(),
        .add_drop_groups = std::vector<AddDropGroup>(1),
        .port_naming = "a port is named INGRESS/EGRESS, such as 1/17, and no number serves twice"};
    std::set<uint16_t> spare;
    // Ports that come without a status may be only those that somebody has configured.
    bool lists_them = false;
    for (const auto& [fibre, port] : PortsIn(data.child("port-config"))) {
      spare.insert(fibre);
      lists_them |= !port.child("status").empty();
    }
    names_.clear();
    const auto claim = [&](const std::string& name) {
      const std::optional<Port> port = PortNamed(name);
      const auto is_free = [&](uint16_t fibre) {
        return !names_.contains(fibre) && (!lists_them || spare.contains(fibre));
      };
      if (!port || !is_free(port->ingress) || !is_free(port->egress)) return false;
      names_[port->ingress] = names_[port->egress] = name;
      return true;
    };
    line_inputs_.clear();
    for (const std::string& name : ports.line) {
      if (!claim(name)) continue;
      inventory.line_ports->push_back({name});
      line_inputs_.insert(PortNamed(name)->ingress);
    }
    // The network drops an add/drop port that is out of service, but it must still be watched.
    std::vector<std::string> add_drop = ports.add_drop;
    add_drop.insert(add_drop.end(), out_of_service_.begin(), out_of_service_.end());
    for (const std::string& name : add_drop) {
      if (claim(name)) inventory.add_drop_groups->front().ports.push_back(name);
    }
    disabled_ = DisabledIn(data);
    inventory_outdated_ = false;
    out_of_service_.clear();
    for (const uint16_t fibre : disabled_) {
      if (names_.contains(fibre)) out_of_service_.insert(names_.at(fibre));
    }
    inventory.out_of_service.assign(out_of_service_.begin(), out_of_service_.end());
    for (const uint16_t fibre : spare) {
      if (!names_.contains(fibre)) inventory.other_ports.push_back(std::to_string(fibre));
    }
    return inventory;
  }

  std::vector<CrossConnect> TakeConfig(XmlNode data, Time /*now*/) override {
    const auto name = [&](uint16_t fibre) {
      return names_.contains(fibre) ? names_.at(fibre) : std::to_string(fibre);
    };
    const Config config = Config::Parse(data);
    std::vector<CrossConnect> table;
    table.reserve(config.pairs.size());
    for (const auto& [ingress, egress] : config.pairs) {
      table.push_back({config.IdOf(ingress), name(ingress), name(egress), kAllSpectrum});
    }
    return table;
  }

  bool inventory_outdated() const override { return inventory_outdated_; }

  // The switch keeps no list of alarms, so they are derived from its power monitors and their
  // thresholds.
  void TakeAlarms(XmlNode data, Reading reading) override {
    inventory_outdated_ |= DisabledIn(data) != disabled_;
    std::erase_if(alarmed_,
                  [&](const auto& alarm) { return reading == Reading::kAfresh || alarm.second; });
    std::map<uint16_t, XmlNode> readings = PortsIn(data.child("opm-power"));
    std::map<uint16_t, XmlNode> monitors = PortsIn(data.child("opm-config"));
    for (const auto& [fibre, alarm] : PortsIn(data.child("opm-alarm-config"))) {
      const std::optional<double> shown = NumberAt(readings[fibre], "power");
      if (TextAt(alarm, "mode") != "POWER_ALARM_ENABLED" || !shown) continue;
      const double power = *shown - NumberAt(monitors[fibre], "offset").value_or(0);
      if (power < NumberAt(alarm, "signal-low-threshold").value_or(kLowThreshold) ||
          power > NumberAt(alarm, "signal-high-threshold").value_or(kHighThreshold)) {
        alarmed_[fibre] = true;
      }
    }
  }

  void TakeNotification(XmlNode notification) override {
    const std::string_view kind = notification.name();
    const uint16_t fibre = FibreNumber(TextAt(notification, "port-id"));
    if (kind == "port-power-alarm") alarmed_.try_emplace(fibre, false);
    if (kind == "port-power-clear") alarmed_.erase(fibre);
  }

  // Only the ingress of a line port counts: an egress is dark whenever nothing is switched to it.
  std::vector<std::string> DarkPorts() const override {
    std::vector<std::string> dark;
    for (const uint16_t fibre : line_inputs_) {
      const std::string& name = names_.at(fibre);
      if (alarmed_.contains(fibre) || out_of_service_.contains(name)) dark.push_back(name);
    }
    return dark;
  }

  absl::StatusOr<Edits> EditsFor(XmlNode data, const Batch& batch) override {
    // A port that the inventory lacks would be read back under another name.
    for (const CrossConnect& added : batch.add) {
      for (const std::string* name : {&added.in_port, &added.out_port}) {
        if (out_of_service_.contains(*name)) {
          return absl::FailedPreconditionError(
              fmt::format("port {} is out of service: a fibre is DISABLED or FAILED", *name));
        }
        const std::optional<Port> port = PortNamed(*name);
        if (!port || (names_.contains(port->ingress) && names_.at(port->ingress) == *name))
          continue;
        return Invalid("it has no port {}: a number is missing, or serves twice", Quoted(*name));
      }
    }
    const Config config = Config::Parse(data);
    LP_ASSIGN_OR_RETURN(const Config goal, config.After(batch));
    return config.EditsTo(goal);
  }

  Edits EditsBack(XmlNode data, XmlNode before) override {
    return Config::Parse(data).EditsTo(Config::Parse(before));
  }

 private:
  std::map<uint16_t, std::string> names_;  // For each fibre, the name of its port.
  std::set<uint16_t> line_inputs_;
  std::set<uint16_t> disabled_;
  std::set<std::string> out_of_service_;  // The ports that have a disabled fibre.
  bool inventory_outdated_ = false;
  std::map<uint16_t, bool> alarmed_;  // True if a poll showed it, false if only notified.
};

}  // namespace
}  // namespace lightpath::polatis

absl::StatusOr<std::unique_ptr<lightpath::netconf::Dialect>> lightpath::NewPolatis(
    const DeviceAccess& access) {
  if (access.power != Power() || access.one_object_per_edit) {
    return Invalid("power and one_object_per_edit are not for a Polatis switch");
  }
  return std::make_unique<polatis::Polatis>();
}

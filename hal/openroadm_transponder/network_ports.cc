#include "hal/openroadm_transponder/network_ports.h"

#include <algorithm>
#include <cstdlib>

#include "control/base/text.h"
#include "hal/netconf_transponder/settings.h"

namespace lightpath::openroadm_transponder {
namespace {

using netconf::IdentityAt;
using netconf::NumberAt;
using netconf::TextAt;
using netconf::XmlNode;

NetworkPort PortOf(XmlNode pack, XmlNode entry) {
  const std::string direction = TextAt(entry, "port-direction");
  NetworkPort port{.pack = TextAt(pack, "circuit-pack-name"),
                   .port = TextAt(entry, "port-name"),
                   .bidirectional = direction != "tx" && direction != "rx",
                   .min_tx_dbm = NumberAt(entry, "transponder-port/port-power-capability-min-tx"),
                   .max_tx_dbm = NumberAt(entry, "transponder-port/port-power-capability-max-tx")};
  bool och = false;
  bool otsi = false;
  for (const XmlNode capability : entry.child("port-capabilities")) {
    const std::string type = IdentityAt(capability, "if-cap-type");
    och |= type.starts_with("if-OCH");
    otsi |= type.starts_with("if-otsi");
    for (const XmlNode profile : capability.children("optical-operational-mode-profile-name")) {
      port.mode_profiles.emplace_back(profile.text().get());
    }
  }
  port.only_och = och && !otsi;
  return port;
}

bool RestsOn(XmlNode interface, const std::string& name) {
  for (const char* leaf : {"supporting-interface", "supporting-interface-list"}) {
    for (const XmlNode below : interface.children(leaf)) {
      if (below.text().get() == name) return true;
    }
  }
  return false;
}

}  // namespace

std::map<std::string, NetworkPort> NetworkPortsOf(XmlNode device) {
  std::map<std::string, NetworkPort> ports;
  for (const XmlNode pack : device.children("circuit-packs")) {
    for (const XmlNode entry : pack.children("ports")) {
      const std::string role = TextAt(entry, "port-qual");
      if (role != "xpdr-network" && role != "switch-network") continue;
      const NetworkPort port = PortOf(pack, entry);
      const std::string point = TextAt(entry, "logical-connection-point");
      ports[point.empty() || ports.contains(point) ? port.pack + "/" + port.port : point] = port;
    }
  }
  return ports;
}

// The operational state is no guide: a port that receives no light may show outOfService there.
std::string ProblemOf(const NetworkPort& port, XmlNode device) {
  if (!port.bidirectional) return "it has one direction only";
  const XmlNode pack =
      netconf::Find(device, {{"circuit-packs", nullptr, "circuit-pack-name", port.pack}});
  if (TextAt(pack, "administrative-state") == "outOfService") {
    return fmt::format("its circuit pack {} is out of service", Quoted(port.pack));
  }
  // The model's default for a port is outOfService.
  const std::string state = TextAt(
      netconf::Find(pack, {{"ports", nullptr, "port-name", port.port}}), "administrative-state");
  if (state == "inService") return "";
  return state == "maintenance" ? "it is in maintenance" : "it is out of service";
}

XmlNode OpticalInterfaceOn(const NetworkPort& port, XmlNode device) {
  XmlNode found;
  for (const XmlNode interface : device.children("interface")) {
    if (TextAt(interface, "supporting-circuit-pack-name") == port.pack &&
        TextAt(interface, "supporting-port") == port.port &&
        (IsOtsi(interface) || IdentityAt(interface, "type") == "opticalChannel") &&
        !IsSending(found)) {
      found = interface;
    }
  }
  return found;
}

std::vector<std::string> LineInterfacesFrom(XmlNode optical, XmlNode device) {
  std::vector<std::string> names{TextAt(optical, "name")};
  for (const char* type : {"otsi-group", "otnOtu"}) {
    for (const XmlNode interface : device.children("interface")) {
      const auto supports = [&](const std::string& name) { return RestsOn(interface, name); };
      if (IdentityAt(interface, "type") == type && std::ranges::any_of(names, supports)) {
        names.push_back(TextAt(interface, "name"));
      }
    }
  }
  return names;
}

bool IsOtsi(XmlNode interface) { return IdentityAt(interface, "type") == "otsi"; }

XmlNode SignalOf(XmlNode interface) { return interface.child(IsOtsi(interface) ? "otsi" : "och"); }

bool IsSending(XmlNode interface) {
  return !interface.empty() && TextAt(interface, "administrative-state") != "outOfService";
}

double RateOf(XmlNode interface) {
  const std::string rate =
      IdentityAt(SignalOf(interface), IsOtsi(interface) ? "otsi-rate" : "rate");
  return rate.starts_with('R') ? std::strtod(rate.c_str() + 1, nullptr) : 0;
}

}  // namespace lightpath::openroadm_transponder

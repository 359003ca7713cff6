#include "hal/openroadm/config.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace lightpath::openroadm {
namespace {

using netconf::NumberAt;
using netconf::TextAt;
using netconf::XmlNode;

constexpr std::array kTypes = {"opticalTransport", "openROADMOpticalMultiplex",
                               "mediaChannelTrailTerminationPoint",
                               "networkMediaChannelConnectionTerminationPoint", ""};

Band BandBetween(double lower_mhz, double upper_mhz) {
  if (lower_mhz <= 0 || upper_mhz <= lower_mhz || upper_mhz > 1e12) return {};
  return {static_cast<uint64_t>(std::llround(lower_mhz)),
          static_cast<uint64_t>(std::llround(upper_mhz))};
}

Interface InterfaceOf(XmlNode entry) {
  const std::string type = TextAt(entry, "type");
  const auto* kind = std::find(kTypes.begin(), kTypes.end() - 1, type.substr(type.find(':') + 1));
  Interface interface{.layer = static_cast<Layer>(kind - kTypes.begin()),
                      .pack_port = {TextAt(entry, "supporting-circuit-pack-name"),
                                    TextAt(entry, "supporting-port")},
                      .in_service = TextAt(entry, "administrative-state") != "outOfService",
                      .transmit_loss_db = NumberAt(entry, "ots/span-loss-transmit"),
                      .receive_loss_db = NumberAt(entry, "ots/span-loss-receive")};
  for (const char* leaf : {"supporting-interface", "supporting-interface-list"}) {
    for (const XmlNode below : entry.children(leaf))
      interface.below.emplace_back(below.text().get());
  }
  const auto thz = [&](const char* path) { return NumberAt(entry, path).value_or(0) * kMhzPerThz; };
  if (interface.layer == Layer::kMediaChannel) {
    interface.band = BandBetween(thz("mc-ttp/min-freq"), thz("mc-ttp/max-freq"));
  } else if (interface.layer == Layer::kNetworkChannel) {
    const double half = NumberAt(entry, "nmc-ctp/width").value_or(0) * kMhzPerGhz / 2;
    interface.band = BandBetween(thz("nmc-ctp/frequency") - half, thz("nmc-ctp/frequency") + half);
  }
  return interface;
}

Connection ConnectionOf(XmlNode entry) {
  const std::string mode = TextAt(entry, "opticalControlMode");
  Connection connection{.source = TextAt(entry, "source/src-if"),
                        .destination = TextAt(entry, "destination/dst-if"),
                        .target_dbm = NumberAt(entry, "target-output-power")};
  if (mode == "power") connection.mode = Connection::Mode::kPower;
  if (mode == "gainLoss") connection.mode = Connection::Mode::kGainLoss;
  return connection;
}

}  // namespace

const char* TypeOf(Layer layer) { return kTypes[static_cast<size_t>(layer)]; }

Config Config::Parse(XmlNode device) {
  Config config;
  for (const XmlNode entry : device.children("interface")) {
    config.interfaces[TextAt(entry, "name")] = InterfaceOf(entry);
  }
  for (const XmlNode entry : device.children("roadm-connections")) {
    config.connections[TextAt(entry, "connection-name")] = ConnectionOf(entry);
  }
  for (const XmlNode pack : device.children("circuit-packs")) {
    for (const XmlNode port : pack.children("ports")) {
      // By the model, a port that does not state this is out of service.
      const std::string state = TextAt(port, "administrative-state");
      if (state.empty() || state == "outOfService" ||
          TextAt(pack, "administrative-state") == "outOfService") {
        config.disabled_ports.insert(
            {TextAt(pack, "circuit-pack-name"), TextAt(port, "port-name")});
      }
    }
  }
  // An interface that has a supporting interface need not name its port.
  for (const Layer layer : {Layer::kOms, Layer::kMediaChannel, Layer::kNetworkChannel}) {
    for (auto& [name, interface] : config.interfaces) {
      if (interface.layer != layer || interface.below.empty()) continue;
      if (interface.pack_port.port.empty())
        interface.pack_port = config.At(interface.below[0]).pack_port;
    }
  }
  return config;
}

const Interface& Config::At(const std::string& name) const {
  static const Interface none;
  const auto found = interfaces.find(name);
  return found == interfaces.end() ? none : found->second;
}

std::string Config::Find(Layer layer, const PackPort& pack_port) const {
  for (const auto& [name, interface] : interfaces) {
    if (interface.layer == layer && interface.pack_port == pack_port) return name;
  }
  return "";
}

std::string Config::ConnectionNamed(const std::string& id) const {
  if (connections.contains(id) || !id.ends_with(kOffSuffix)) return id;
  return id.substr(0, id.size() - kOffSuffix.size());
}

std::optional<Band> Config::SlotOf(const std::string& name) const {
  const Interface& interface = At(name);
  for (const std::string& below : interface.below) {
    if (At(below).layer == Layer::kMediaChannel && At(below).band != Band()) return At(below).band;
  }
  return interface.band == Band() ? std::nullopt : std::optional(interface.band);
}

bool Config::IsOurs(const Connection& connection) {
  return connection.source.starts_with(kOurPrefix) &&
         connection.destination.starts_with(kOurPrefix);
}

CrossConnect Config::Describe(const std::string& name, const Equipment& equipment) const {
  const Connection& connection = connections.at(name);
  const std::optional<Band> in = SlotOf(connection.source);
  const std::optional<Band> out = SlotOf(connection.destination);
  // If neither end has a band, the connection could occupy any spectrum.
  const Band a = in.value_or(out.value_or(kAllSpectrum));
  const Band b = out.value_or(a);
  const bool dark =
      IsOurs(connection) && (!connection.is_on() || !At(connection.source).in_service ||
                             !At(connection.destination).in_service);
  return {dark ? name + std::string(kOffSuffix) : name,
          equipment.NameOf(At(connection.source).pack_port),
          equipment.NameOf(At(connection.destination).pack_port),
          {std::min(a.lower_mhz, b.lower_mhz), std::max(a.upper_mhz, b.upper_mhz)}};
}

std::vector<CrossConnect> Config::Table(const Equipment& equipment) const {
  std::vector<CrossConnect> table;
  std::map<std::string, std::array<bool, 2>> used;  // Coming in, and going out.
  for (const auto& [name, connection] : connections) {
    table.push_back(Describe(name, equipment));
    for (const std::string& below : At(connection.source).below) used[below][0] = true;
    for (const std::string& below : At(connection.destination).below) used[below][1] = true;
  }
  for (const auto& [name, interface] : interfaces) {
    const std::string port = equipment.NameOf(interface.pack_port);
    if (interface.layer != Layer::kMediaChannel || name.starts_with(kOurPrefix) ||
        !equipment.IsDegree(port) || interface.band == Band()) {
      continue;
    }
    const Terminal& degree = equipment.terminals.at(port);
    const bool in = degree.rx == interface.pack_port && !used[name][0];
    const bool out = degree.tx == interface.pack_port && !used[name][1];
    if (in || out) {
      table.push_back({"interface " + name, in ? port : "", out ? port : "", interface.band});
    }
  }
  return table;
}

}  // namespace lightpath::openroadm

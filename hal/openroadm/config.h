// The part of an OpenROADM device's configuration that carries light.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "hal/openroadm/equipment.h"
#include "lightpath/device.h"

namespace lightpath::openroadm {

// The layers of interfaces, each supported by the one before: optical transmission section, optical
// multiplex section, media channel (MC) and network media channel (NMC). An add/drop port has only
// the last.
enum class Layer : uint8_t { kOts, kOms, kMediaChannel, kNetworkChannel, kOther };
// The YANG identity of the layer's interface type; empty for kOther.
const char* TypeOf(Layer layer);

struct Interface {
  Layer layer = Layer::kOther;
  PackPort pack_port;
  std::vector<std::string> below;  // Its supporting interfaces.
  Band band;                       // Only for an MC or an NMC.
  bool in_service = true;          // Or in maintenance, which carries traffic too.
  // Only for an OTS: the loss of the outgoing span, and of the incoming one.
  std::optional<double> transmit_loss_db;
  std::optional<double> receive_loss_db;

  friend bool operator==(const Interface&, const Interface&) = default;
};

// The target that ramps a connection's power down before it is turned off.
inline constexpr double kRampDownDbm = -60;

struct Connection {
  enum class Mode : uint8_t { kOff, kPower, kGainLoss };

  std::string source;
  std::string destination;
  Mode mode = Mode::kOff;
  std::optional<double> target_dbm;

  // Whether it passes light, and is not being ramped down.
  bool is_on() const { return mode != Mode::kOff && target_dbm.value_or(0) > kRampDownDbm; }
  friend bool operator==(const Connection&, const Connection&) = default;
};

// Interfaces of ours have names that start with this. Others are never changed.
inline constexpr std::string_view kOurPrefix = "lp-";
// The suffix of the id under which a connection of ours is reported unless it is on. Such a
// connection is half made or half removed. The suffix makes it a stray, which
// the engine removes and, if need be, makes again.
inline constexpr std::string_view kOffSuffix = "~off";

struct Config {
  // From <org-openroadm-device>.
  static Config Parse(netconf::XmlNode device);

  // An interface that does not exist reads as one of Layer::kOther, on no port.
  const Interface& At(const std::string& name) const;
  // The name of an interface of that layer on the port; empty if there is none.
  std::string Find(Layer layer, const PackPort& pack_port) const;
  // The name of the connection that would be reported under the id.
  std::string ConnectionNamed(const std::string& id) const;
  // The band of the media channel that supports the interface, or else the interface's own.
  std::optional<Band> SlotOf(const std::string& name) const;
  static bool IsOurs(const Connection& connection);
  CrossConnect Describe(const std::string& name, const Equipment& equipment) const;
  // All cross-connects. Foreign media channels are listed too, since they take spectrum even
  // without a connection.
  std::vector<CrossConnect> Table(const Equipment& equipment) const;

  std::map<std::string, Interface> interfaces;
  std::map<std::string, Connection> connections;
  // The ports that are administratively out of service, or whose circuit pack is.
  std::set<PackPort> disabled_ports;
};

}  // namespace lightpath::openroadm

// The part of an OpenROADM device's configuration that carries light.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "hal/openroadm/equipment.h"
#include "lightpath/device.h"

namespace lightpath::openroadm {

// Each stands on the one before. An add/drop port has only the last.
enum class Layer : uint8_t { kOts, kOms, kMediaChannel, kNetworkChannel, kOther };
// The identity of its type; empty for kOther.
const char* TypeOf(Layer layer);

struct Interface {
  Layer layer = Layer::kOther;
  Socket socket;
  std::vector<std::string> below;
  Band band;               // Of the two kinds of channel.
  bool in_service = true;  // Or in maintenance, which carries traffic too.
  std::optional<double> span_loss_db;

  friend bool operator==(const Interface&, const Interface&) = default;
};

struct Connection {
  enum class Mode : uint8_t { kOff, kPower, kGainLoss };

  std::string source;
  std::string destination;
  Mode mode = Mode::kOff;
  std::optional<double> target_dbm;

  friend bool operator==(const Connection&, const Connection&) = default;
};

// Interfaces of ours have names that start with this. Others are never changed.
inline constexpr std::string_view kOurPrefix = "lp-";
// A connection of ours that is off carries nothing: it is half made or half removed. It is reported
// with this after its id, which makes it a stray that the engine removes and, if need be, makes
// anew.
inline constexpr std::string_view kOffSuffix = "~off";

struct Config {
  // From <org-openroadm-device>.
  static Config Parse(netconf::XmlNode device);

  // One that is not there reads as an interface of no kind, in no place.
  const Interface& At(const std::string& name) const;
  // Of the media channel that the interface is or stands on; or else its own.
  std::optional<Band> SlotOf(const std::string& name) const;
  static bool IsOurs(const Connection& connection);
  CrossConnect Describe(const std::string& name, const Equipment& equipment) const;
  // Others' media channels are in it too, since they take up spectrum even without a connection.
  std::vector<CrossConnect> Table(const Equipment& equipment) const;

  std::map<std::string, Interface> interfaces;
  std::map<std::string, Connection> connections;
};

}  // namespace lightpath::openroadm

#include "hal/openroadm/gain_control.h"

#include <algorithm>
#include <cmath>
#include <string_view>
#include <utility>

namespace lightpath::openroadm {
namespace {

using netconf::XmlNode;

// An input below this is dark. The weakest signal to expect is about -25 dBm: 2 dBm, less 27 dB.
constexpr double kLightThresholdDbm = -35;
// How far an input may wander and still be steady.
constexpr double kSteadyWithinDb = 1;
// How far an output may be from its target and still be levelled.
constexpr double kOnTargetWithinDb = 2;
constexpr int kReadingsPerSettling = 4;
constexpr Duration kShortestInterval = std::chrono::milliseconds(250);
constexpr Duration kLongestInterval = std::chrono::seconds(5);

// The value of a key in an instance identifier: "a" for "name" in "/d:interface[d:name='a']".
std::string KeyIn(std::string_view path, const std::string& key) {
  size_t at = path.find(":" + key + "=");
  if (at == path.npos) at = path.find("[" + key + "=");
  if (at == path.npos) return "";
  path.remove_prefix(at + key.size() + 2);
  if (path.empty()) return "";
  return std::string(path.substr(1, path.find(path.front(), 1) - 1));
}

// The present value of one kind of measurement, in dBm. The untimed one is preferred. A device that
// has none gives the present value in its current bin of 15 minutes.
std::optional<double> PowerIn(XmlNode entry, std::string_view type) {
  for (const std::string_view granularity : {"notApplicable", "15min"}) {
    for (const XmlNode kind : entry.children("current-pm")) {
      if (netconf::TextAt(kind, "type") != type) continue;
      if (netconf::TextAt(kind, "location") == "farEnd") continue;
      for (const XmlNode value : kind.children("measurement")) {
        if (netconf::TextAt(value, "granularity") != granularity) continue;
        if (netconf::TextAt(value, "validity") == "suspect") continue;
        return netconf::NumberAt(value, "pmParameterValue");
      }
    }
  }
  return std::nullopt;
}

}  // namespace

const char* GainControl::Query() {
  return R"(<current-pm-list xmlns="http://org/openroadm/pm">)"
         "<current-pm-entry><pm-resource-type>interface</pm-resource-type></current-pm-entry>"
         "<current-pm-entry><pm-resource-type>port</pm-resource-type></current-pm-entry>"
         "</current-pm-list>";
}

Duration GainControl::interval() const {
  return std::clamp(settle_ / kReadingsPerSettling, kShortestInterval, kLongestInterval);
}

void GainControl::TakeConfig(const Config& config, const Equipment& equipment) {
  std::map<std::string, Channel> channels;
  for (const auto& [name, connection] : config.connections) {
    if (!Config::IsOurs(connection) || !connection.is_on() ||
        !equipment.IsDegree(equipment.NameOf(config.At(connection.destination).pack_port))) {
      continue;
    }
    const auto known = channels_.find(name);
    if (known != channels_.end() && known->second.connection == connection) {
      channels.insert(channels_.extract(known));
      continue;
    }
    const PackPort& input = config.At(connection.source).pack_port;
    Channel& channel = channels[name] = {connection, equipment.NameOf(input)};
    if (!equipment.IsDegree(channel.in_port)) channel.add_port = input;
  }
  channels_ = std::move(channels);
}

void GainControl::TakeDarkPorts(std::vector<std::string> ports) {
  dark_ports_ = std::move(ports);
  for (auto& [name, channel] : channels_) {
    if (!HasLossOfSignal(channel)) continue;
    channel.steady_since.reset();
    channel.settled = false;
  }
}

void GainControl::TakeMeasurements(XmlNode data, Time now) {
  std::map<std::string, XmlNode> interfaces;
  std::map<PackPort, XmlNode> ports;
  for (const XmlNode entry : data.child("current-pm-list").children("current-pm-entry")) {
    const std::string path = netconf::TextAt(entry, "pm-resource-instance");
    const std::string type = netconf::TextAt(entry, "pm-resource-type");
    if (type == "interface") interfaces[KeyIn(path, "name")] = entry;
    if (type == "port") ports[{KeyIn(path, "circuit-pack-name"), KeyIn(path, "port-name")}] = entry;
  }
  measured_at_ = now;
  device_measures_ = false;
  for (auto& [name, channel] : channels_) {
    std::optional<double> input =
        PowerIn(interfaces[channel.connection.source], "opticalPowerInput");
    if (!input && channel.add_port) input = PowerIn(ports[*channel.add_port], "opticalPowerInput");
    device_measures_ |= input.has_value();
    TakeReading(channel, input,
                PowerIn(interfaces[channel.connection.destination], "opticalPowerOutput"), now);
  }
}

void GainControl::TakeReading(Channel& channel, std::optional<double> input_dbm,
                              std::optional<double> output_dbm, Time now) const {
  channel.measured_dark = input_dbm && *input_dbm < kLightThresholdDbm;
  channel.settled = false;
  // An amplifier's noise can look like a weak signal, but it cannot be brought up to the target.
  const std::optional<double>& target = channel.connection.target_dbm;
  const bool off_target =
      output_dbm && target && std::abs(*output_dbm - *target) > kOnTargetWithinDb;
  if (!input_dbm || channel.measured_dark || off_target || HasLossOfSignal(channel)) {
    channel.steady_since.reset();
  } else if (!channel.steady_since ||
             std::abs(*input_dbm - channel.reference_dbm) > kSteadyWithinDb) {
    channel.steady_since = now;
    channel.reference_dbm = *input_dbm;
  } else {
    channel.settled = now - *channel.steady_since >= settle_;
  }
}

Time GainControl::next_measurement() const {
  if (channels_.empty()) return kNever;
  const bool settling = device_measures_ && std::ranges::any_of(channels_, [](const auto& entry) {
                          return entry.second.connection.mode == Connection::Mode::kPower;
                        });
  return measured_at_ + interval() * (settling ? 1 : kReadingsPerSettling);
}

bool GainControl::HasLossOfSignal(const Channel& channel) const {
  return std::ranges::count(dark_ports_, channel.in_port) > 0;
}

bool GainControl::IsDark(const std::string& name) const {
  const auto found = channels_.find(name);
  return found != channels_.end() &&
         (found->second.measured_dark || HasLossOfSignal(found->second));
}

std::optional<GainControl::Change> GainControl::NextChange() const {
  std::optional<Change> first;
  for (const auto& [name, channel] : channels_) {
    const bool holds = channel.connection.mode == Connection::Mode::kGainLoss;
    if (holds ? !IsDark(name) : !channel.settled) continue;
    const auto mode = holds ? Connection::Mode::kPower : Connection::Mode::kGainLoss;
    if (!first || std::pair(channel.not_before, mode) < std::pair(first->due, first->mode)) {
      first = {name, mode, channel.not_before};
    }
  }
  return first;
}

void GainControl::Postpone(const std::string& name, Time until) {
  if (const auto found = channels_.find(name); found != channels_.end()) {
    found->second.not_before = until;
  }
}

}  // namespace lightpath::openroadm

#include "hal/openconfig/optical_channels.h"

#include <algorithm>
#include <utility>

#include "control/base/text.h"

namespace lightpath::openconfig {
namespace {

using netconf::IdentityAt;
using netconf::Path;
using netconf::PathStep;
using netconf::TextAt;
using netconf::XmlNode;

constexpr const char* kTransceiver = "http://openconfig.net/yang/platform/transceiver";

// Relates the components and logical channels of one answer to each other.
class EquipmentIndex {
 public:
  explicit EquipmentIndex(XmlNode data) : data_(data) {
    for (const XmlNode component : data.child("components").children("component")) {
      components_[TextAt(component, "name")] = component;
    }
    for (const auto& [name, component] : components_) {
      parents_[name] = TextAt(component, "state/parent");
    }
    for (const auto& [name, component] : components_) NoteChildren(name, component);
    for (const XmlNode channel : data.first_element_by_path("terminal-device/logical-channels")) {
      for (const XmlNode assignment : channel.child("logical-channel-assignments")) {
        assigned_[ValueOf(assignment, "optical-channel")].push_back(TextAt(channel, "index"));
      }
    }
  }

  std::map<std::string, OpticalChannel> LinePorts() {
    std::map<std::string, OpticalChannel> channels;
    std::map<std::string, int> channels_of_transceiver;
    for (const auto& [name, component] : components_) {
      if (component.child("optical-channel").empty() &&
          IdentityAt(component, "state/type") != "OPTICAL_CHANNEL") {
        continue;
      }
      // Some devices show each lane of a client port as an optical channel.
      const std::string port = ValueOf(component.child("optical-channel"), "line-port");
      if (IdentityAt(At(port), "port/optical-port/state/optical-port-type") == "TERMINAL_CLIENT") {
        continue;
      }
      const std::string transceiver = TransceiverOf(name, port);
      ++channels_of_transceiver[transceiver];
      channels[name] = {
          .transceiver = transceiver,
          .line_port = port,
          .logical_channels = assigned_[name],
          .absent = TextAt(At(transceiver), "transceiver/state/present") == "NOT_PRESENT" ||
                    TextAt(At(transceiver), "state/empty") == "true"};
    }
    // Where a client port does not say what it is, its lanes share a transceiver and have no
    // frequency.
    std::erase_if(channels, [&](const auto& entry) {
      const std::string& transceiver = entry.second.transceiver;
      return !transceiver.empty() && channels_of_transceiver[transceiver] > 1 &&
             ValueOf(At(entry.first).child("optical-channel"), "frequency").empty();
    });
    for (auto& [name, channel] : channels) {
      ChooseSwitches(name, channels_of_transceiver[channel.transceiver] == 1, channel);
    }
    return channels;
  }

 private:
  XmlNode At(const std::string& name) const {
    const auto found = components_.find(name);
    return found != components_.end() ? found->second : XmlNode();
  }

  void NoteChildren(const std::string& name, XmlNode component) {
    for (const XmlNode child : component.child("subcomponents")) {
      std::string& parent = parents_[TextAt(child, "name")];
      if (parent.empty()) parent = name;
    }
    for (const XmlNode lane : component.first_element_by_path("transceiver/physical-channels")) {
      parents_[ValueOf(lane, "associated-optical-channel")] = name;
    }
  }

  bool IsTransceiver(const std::string& name) const {
    const std::string type = IdentityAt(At(name), "state/type");
    return type.empty() ? !At(name).child("transceiver").empty() : type == "TRANSCEIVER";
  }

  // The optical channel's parent, its line port, or a child of that port.
  std::string TransceiverOf(const std::string& channel, const std::string& port) const {
    if (IsTransceiver(parents_.at(channel))) return parents_.at(channel);
    if (port.empty() || IsTransceiver(port)) return port;
    for (const auto& [name, parent] : parents_) {
      if (parent == port && IsTransceiver(name)) return name;
    }
    return "";
  }

  LaserSwitch Switch(Path owner, const char* leaf, bool boolean, std::string what) const {
    std::string value = ValueOf(netconf::Find(data_, owner), leaf);
    return {.owner = std::move(owner),
            .leaf = leaf,
            .on_value = boolean ? "true" : "ENABLED",
            .off_value = boolean ? "false" : "DISABLED",
            .what = std::move(what),
            .at_first = std::move(value)};
  }

  // The driver takes the first kind of switch that the device shows. In order, they are tx-laser,
  // the logical channels' admin-state, and the transceiver's power, which is slowest to come back.
  // A transceiver's power is never taken if it would put out another optical channel too.
  void ChooseSwitches(const std::string& name, bool has_transceiver_alone,
                      OpticalChannel& channel) const {
    const Path transceiver =
        ComponentPath(channel.transceiver) / PathStep{"transceiver", kTransceiver};
    std::vector<LaserSwitch> lasers;
    for (const XmlNode lane : netconf::Find(data_, transceiver / "physical-channels")) {
      const std::string associated = ValueOf(lane, "associated-optical-channel");
      const bool ours = associated.empty() ? has_transceiver_alone : associated == name;
      if (!ours || ValueOf(lane, "tx-laser").empty()) continue;
      const PathStep entry{"channel", nullptr, "index", TextAt(lane, "index")};
      lasers.push_back(Switch(transceiver / "physical-channels" / entry, "tx-laser", true, ""));
    }
    std::vector<LaserSwitch> logical;
    logical.reserve(channel.logical_channels.size());
    for (const std::string& index : channel.logical_channels) {
      logical.push_back(Switch(LogicalChannelPath(index), "admin-state", false,
                               "logical channel " + Printable(index)));
    }
    std::vector<LaserSwitch> power;
    if (!channel.transceiver.empty()) {
      power.push_back(
          Switch(transceiver, "enabled", true, "transceiver " + Quoted(channel.transceiver)));
    }

    const auto shown = [](const std::vector<LaserSwitch>& kind) {
      return std::ranges::any_of(kind, [](const auto& each) { return !each.at_first.empty(); });
    };
    const bool by_power =
        has_transceiver_alone && !shown(logical) && (shown(power) || logical.empty());
    std::swap(channel.switches, !lasers.empty() ? lasers : by_power ? power : logical);
    channel.preconditions = std::move(logical);
    channel.preconditions.insert(channel.preconditions.end(), power.begin(), power.end());
    // This leaf is of openconfig-transport-line-common, which only some devices have.
    channel.preconditions.push_back(
        Switch(ComponentPath(channel.line_port) / "port" / "optical-port", "admin-state", false,
               "port " + Quoted(channel.line_port)));
  }

  const XmlNode data_;
  std::map<std::string, XmlNode> components_;
  std::map<std::string, std::string> parents_;
  std::map<std::string, std::vector<std::string>> assigned_;
};

}  // namespace

Path ComponentPath(const std::string& name) {
  return {{"components", kPlatform}, {"component", nullptr, "name", name}};
}

Path LogicalChannelPath(const std::string& index) {
  return {{"terminal-device", kTerminalDevice},
          {"logical-channels"},
          {"channel", nullptr, "index", index}};
}

std::string ValueOf(XmlNode owner, const std::string& leaf) {
  const std::string configured = TextAt(owner.child("config"), leaf.c_str());
  return configured.empty() ? TextAt(owner.child("state"), leaf.c_str()) : configured;
}

bool LaserSwitch::IsOn(XmlNode data) const {
  const std::string value = ValueOf(netconf::Find(data, owner), leaf);
  return (value.empty() ? at_first : value) != off_value;
}

netconf::Setting LaserSwitch::Set(bool on) const {
  return netconf::Setting::Text(owner / "config" / leaf, on ? on_value : off_value);
}

std::string OpticalChannel::Problem(XmlNode data) const {
  if (absent) return fmt::format("its transceiver {} is not plugged in", Quoted(transceiver));
  for (const LaserSwitch& each : preconditions) {
    if (!each.IsOn(data)) return fmt::format("it is out of service: {} is disabled", each.what);
  }
  if (switches.empty()) {
    return "its laser cannot be switched: it has no logical channel, and no transceiver of its own";
  }
  return "";
}

bool OpticalChannel::LaserIsOn(XmlNode data) const {
  const auto is_on = [&](const LaserSwitch& each) { return each.IsOn(data); };
  return !absent && std::ranges::all_of(preconditions, is_on) &&
         std::ranges::any_of(switches, is_on);
}

std::map<std::string, OpticalChannel> OpticalChannelsIn(XmlNode data) {
  return EquipmentIndex(data).LinePorts();
}

}  // namespace lightpath::openconfig

// The line ports of an OpenConfig terminal device, or of a router with coherent pluggables.
//
// A line port is a component with an <optical-channel>, which holds its frequency, mode and power.
// The model has no switch for its laser there. That is on the transceiver that holds the optical
// channel, or on the logical channel that is assigned to it, and devices differ in which they use.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "hal/netconf_transponder/settings.h"

namespace lightpath::openconfig {

inline constexpr const char* kPlatform = "http://openconfig.net/yang/platform";
inline constexpr const char* kTerminalDevice = "http://openconfig.net/yang/terminal-device";

netconf::Path ComponentPath(const std::string& name);
netconf::Path LogicalChannelPath(const std::string& index);

// The text of owner/config/LEAF, or else of owner/state/LEAF. A device shows its defaults, and what
// cannot be configured, only in its state.
std::string ValueOf(netconf::XmlNode owner, const std::string& leaf);

// A leaf that can keep a laser off.
struct LaserSwitch {
  // Whether it is on. `data` is a recent answer, and need not show the leaf.
  bool IsOn(netconf::XmlNode data) const;
  netconf::Setting Set(bool on) const;

  netconf::Path owner;  // The parent of its <config> and <state>.
  const char* leaf;
  const char* on_value;
  const char* off_value;
  std::string what;      // For messages, such as "logical channel 7".
  std::string at_first;  // Its value when the equipment was read; empty if it was not shown.
};

struct OpticalChannel {
  // Why the laser cannot be turned on; empty if it can. `data` is as for LaserSwitch::IsOn.
  std::string Problem(netconf::XmlNode data) const;
  bool LaserIsOn(netconf::XmlNode data) const;

  std::string transceiver;                    // The component's name; empty if none is known.
  std::string line_port;                      // Likewise.
  std::vector<std::string> logical_channels;  // The indexes of those that are assigned to it.
  bool absent = false;                        // The pluggable is not in its cage.
  // The switches that the driver sets. There are several only for several logical channels.
  std::vector<LaserSwitch> switches;
  // The other switches, which are the operator's. While one is off, the port is out of service.
  std::vector<LaserSwitch> preconditions;
};

// By the names of their components. `data` holds <components> and <terminal-device>, with state.
std::map<std::string, OpticalChannel> OpticalChannelsIn(netconf::XmlNode data);

}  // namespace lightpath::openconfig

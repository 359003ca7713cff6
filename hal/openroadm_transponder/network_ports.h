// The network ports (line ports) of an OpenROADM transponder, and the interfaces on them.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "hal/netconf/xml.h"

namespace lightpath::openroadm_transponder {

struct NetworkPort {
  std::string pack;
  std::string port;
  bool bidirectional = true;
  // It lists optical-channel interfaces among its capabilities, and no OTSi.
  bool only_och = false;
  std::optional<double> min_tx_dbm;
  std::optional<double> max_tx_dbm;
  std::vector<std::string> mode_profiles;
};

// In these functions, `device` is an <org-openroadm-device>.

// The ports by name. That is the logical connection point, such as "XPDR1-NETWORK1", or else
// "PACK/PORT".
std::map<std::string, NetworkPort> NetworkPortsOf(netconf::XmlNode device);

// Why the port's laser cannot be turned on; empty if it can.
std::string ProblemOf(const NetworkPort& port, netconf::XmlNode device);

// The port's optical-channel or OTSi <interface>; empty if it has none.
netconf::XmlNode OpticalInterfaceOn(const NetworkPort& port, netconf::XmlNode device);
// The names of the optical interface and of the OTSi group and OTU above it, which watch the line
// signal. Higher layers such as ODU are left out, since they also fail with a client's signal.
std::vector<std::string> LineInterfacesFrom(netconf::XmlNode optical, netconf::XmlNode device);

bool IsOtsi(netconf::XmlNode interface);
// The interface's <och> or <otsi>.
netconf::XmlNode SignalOf(netconf::XmlNode interface);
// An interface in maintenance still sends.
bool IsSending(netconf::XmlNode interface);
// The bit rate in Gb/s, from an identity such as "R200G-otsi"; 0 if it has none.
double RateOf(netconf::XmlNode interface);

}  // namespace lightpath::openroadm_transponder

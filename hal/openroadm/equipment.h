// Which circuit packs and ports of an OpenROADM device stand behind our ports.
#pragma once

#include <compare>
#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "control/network/inventory.h"
#include "hal/netconf/xml.h"

namespace lightpath::openroadm {

inline constexpr const char* kNamespace = "http://org/openroadm/device";

enum class Version : uint8_t { k2, k7 };

struct PackPort {
  std::string pack;
  std::string port;

  bool empty() const { return pack.empty(); }
  friend auto operator<=>(const PackPort&, const PackPort&) = default;
};

// A degree or an add/drop port. Its rx and tx are the same if the port is bidirectional.
struct Terminal {
  PackPort rx;
  PackPort tx;
  bool is_degree = false;
  std::string group;  // Its SRG, if no two ports of that can carry the same frequency.
};

struct Equipment {
  // From <org-openroadm-device>.
  static Equipment Parse(netconf::XmlNode device, Version version);
  // The name of the terminal that the port belongs to; "PACK PORT" if there is none.
  std::string NameOf(const PackPort& pack_port) const;
  bool IsDegree(const std::string& name) const;
  // The names of the terminals that have one of these ports.
  std::vector<std::string> TerminalsAt(const std::set<PackPort>& pack_ports) const;

  // What the connection map or the slot limits have against a connection; null if nothing. An empty
  // name stands for no port in particular.
  const ConnectionLimit* LimitAgainst(const std::string& in_port, const std::string& out_port,
                                      Band slot) const;

  std::map<std::string, Terminal> terminals;
  std::map<PackPort, std::string> names;
  Inventory inventory;
};

}  // namespace lightpath::openroadm

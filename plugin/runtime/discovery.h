#pragma once

#include <map>
#include <optional>
#include <string>

#include "control/network/inventory.h"
#include "control/network/network.h"

namespace lightpath {

// The network file and what the devices have said of themselves, kept apart so that either can
// change. The engine works on the two together.
class Discovery {
 public:
  using Inventories = std::map<std::string, Inventory>;  // By node.

  // Whether the network might change by it.
  bool IsNews(const std::string& node, const Inventory& inventory) const;

  // A revision and what it leaves to be remembered, if the engine takes it.
  struct Revision;
  Revision WithFile(NetworkSpec file, const Network& present) const;
  Revision With(const Inventories& news, const Network& present) const;

 private:
  static Revision Combine(NetworkSpec file, Inventories inventories);

  // Absent while no inventory constrains anything, since the engine's network is then the file.
  std::optional<NetworkSpec> file_;
  Inventories inventories_;
};

struct Discovery::Revision {
  NetworkSpec spec;
  Discovery after;
};

// Whether the network's nodes and links have the ports, limits and ranges of the spec already.
bool HasEquipment(const Network& network, const NetworkSpec& spec);

}  // namespace lightpath

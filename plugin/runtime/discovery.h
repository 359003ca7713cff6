#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "control/network/inventory.h"
#include "control/network/network.h"

namespace lightpath::runtime {

// The network file and what the devices have said of themselves, kept apart so that either can
// change. The engine works on the two together.
class Discovery {
 public:
  using Inventories = std::map<std::string, std::shared_ptr<const Inventory>>;  // By node.

  // Takes an inventory that plainly changes nothing. For any other it returns false.
  bool TakeIfNoChange(const Network& present, NodeId node,
                      std::shared_ptr<const Inventory> inventory);

  // A revision and what it leaves to be remembered, if the engine takes it.
  struct Revision;
  Revision WithFile(NetworkSpec file, const Network& present) const;
  Revision With(Inventories news, const Network& present) const;

 private:
  static Revision Combine(NetworkSpec file, Inventories inventories);

  // Absent while the engine's network is just the file.
  std::optional<NetworkSpec> file_;
  Inventories inventories_;
};

struct Discovery::Revision {
  NetworkSpec spec;
  Discovery after;
};

}  // namespace lightpath::runtime

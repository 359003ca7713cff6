#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "control/network/inventory.h"
#include "control/network/network.h"

namespace lightpath::runtime {

// The network file and the devices' inventories, kept apart so that either can change. The engine's
// network is the two combined.
class Discovery {
 public:
  using Inventories = std::map<std::string, std::shared_ptr<const Inventory>>;  // By node.

  // Records an inventory that clearly leaves the engine's network as it is. Any other needs a
  // revision, and gives false.
  bool TakeIfNoChange(const Network& present, NodeId node,
                      std::shared_ptr<const Inventory> inventory);

  // A combined network for the engine to try, and the Discovery to keep if it accepts.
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

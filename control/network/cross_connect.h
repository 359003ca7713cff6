// What passes between the control plane and a device.
#pragma once

#include <string>
#include <vector>

#include "control/network/grid.h"

namespace lightpath {

// Carries one band of light one way through a device.
struct CrossConnect {
  std::string id;  // Unique on its node.
  std::string in_port;
  std::string out_port;
  Band band;

  friend bool operator==(const CrossConnect&, const CrossConnect&) = default;
};

// One change to a device: removals, then additions, all or nothing.
struct Batch {
  std::vector<std::string> remove_ids;
  std::vector<CrossConnect> add;
};

}  // namespace lightpath

// Turns the elements of a GNPy network, with its equipment, into a line system.
#pragma once

#include <array>
#include <vector>

#include <absl/status/status.h>

#include "config/document.h"
#include "config/gnpy_equipment.h"
#include "config/network_file.h"

namespace lightpath {

// The elements of one direction of a link, with the nodes at its ends.
struct GnpyChain {
  const Value* from = nullptr;
  const Value* to = nullptr;
  std::vector<const Value*> elements;
};

// Adds the line system, the modes and the flexible grid, and each node's and link's optics. `nodes`
// and `links` are in the order of the file's. The first chain of a link is from its end a.
absl::Status AddGnpyOptics(const GnpyEquipment& equipment, const std::vector<const Value*>& nodes,
                           const std::vector<std::array<GnpyChain, 2>>& links, NetworkFile& file);

}  // namespace lightpath

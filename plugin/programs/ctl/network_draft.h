// Drafting the links of a network file from what the devices have learnt by LLDP.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "control/network/network.h"
#include "lightpath/device.h"

namespace lightpath::programs {

// Adds a link for each two line ports that LLDP shows to be joined, unless the file uses one of
// them already. `inventories` is by node. Returns a sentence for each neighbour that gave no link.
std::vector<std::string> AddDiscoveredLinks(const std::map<std::string, Inventory>& inventories,
                                            NetworkSpec& spec);

}  // namespace lightpath::programs

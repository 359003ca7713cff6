// Merging a device's inventory, which is its own account of its ports and limits, with the network
// file.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "control/network/network.h"
#include "lightpath/device.h"

namespace lightpath {

// Completes a node, or one of its links, with the facts that the file left open. An inventory never
// allows what the file forbids.
void ApplyInventory(const Inventory& inventory, Node& node);
void ApplyInventory(const Inventory& inventory, const std::string& node, const Grid& grid,
                    Link& link);

// Whether the device switches what the network expects of it: whole fibres, or channels. A device
// that does not state its kind is taken to agree.
bool SwitchesAsExpected(const Network& network, NodeId node, const Inventory& inventory);

// One sentence for each thing that the network expects of the node and the device lacks.
std::vector<std::string> Disagreements(const Network& network, NodeId node,
                                       const Inventory& inventory);

}  // namespace lightpath

// What a device says of itself, and what that means for the network file.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "control/network/network.h"
#include "lightpath/device.h"

namespace lightpath {

// Adds to a node and to one of its links what the file left open. Nothing that the file forbids
// becomes allowed.
void Heed(const Inventory& inventory, Node& node);
void Heed(const Inventory& inventory, const std::string& node, const Grid& grid, Link& link);

// Whether they agree on whole fibres or channels, or else the device does not say what it is.
bool SwitchesAsExpected(const Network& network, NodeId node, const Inventory& inventory);

// What the network expects of the node and the device cannot give, each as a sentence.
std::vector<std::string> Disagreements(const Network& network, NodeId node,
                                       const Inventory& inventory);

}  // namespace lightpath

// What a device says of itself, and what that means for the network file.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "control/network/network.h"

namespace lightpath {

struct LinePort {
  std::string name;
  std::optional<Band> usable;
  // What a slot's width and centre must be multiples of; 0 for anything.
  uint64_t width_step_mhz = 0;
  uint64_t centre_step_mhz = 0;

  friend bool operator==(const LinePort&, const LinePort&) = default;
};

// See Inventory in agent.proto. A list that is absent is one that the device does not tell.
struct Inventory {
  std::string kind;
  std::string name;
  std::string vendor;
  std::string model;
  std::string serial;
  std::string software;
  Limits limits;
  std::optional<std::vector<LinePort>> line_ports;
  // A group without a name has ports that can carry one frequency many times.
  std::optional<std::vector<AddDropGroup>> add_drop_groups;
  std::vector<std::string> other_ports;
  std::string port_naming;

  friend bool operator==(const Inventory&, const Inventory&) = default;
};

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

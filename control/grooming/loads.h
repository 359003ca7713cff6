#pragma once

#include <array>
#include <map>
#include <string>
#include <vector>

#include <absl/container/flat_hash_map.h>

#include "control/grooming/circuit.h"

namespace lightpath::grooming {

// The virtual topology: the carriers that exist, and how full each is.
class Loads {
 public:
  struct Load {
    Carrier carrier;
    Protection protection;
    std::array<uint64_t, 2> mbps{};  // From its source, and back.
    size_t circuits = 0;
  };

  void Add(const Circuit& circuit);
  // Returns the carriers that are now empty.
  std::vector<std::string> Remove(const Circuit& circuit);

  // Null if it carries no circuit.
  const Load* Find(const std::string& carrier) const;
  // Whether the circuit can enter the carrier at that node: class, direction and capacity all fit.
  static bool Takes(const Load& load, const CircuitRequest& request, const std::string& at);

  // The carriers that the circuit can enter at that node.
  std::vector<const Load*> OpenAt(const std::string& node, const CircuitRequest& request) const;

 private:
  std::map<std::string, Load> loads_;
  absl::flat_hash_map<std::string, std::vector<const Load*>> at_nodes_;
};

}  // namespace lightpath::grooming

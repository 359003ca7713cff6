#pragma once

#include <array>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include <absl/container/flat_hash_map.h>

#include "control/grooming/circuit.h"

namespace lightpath::grooming {

// How full each carrier is, and the way through them for another circuit.
class Loads {
 public:
  struct Load {
    Carrier carrier;
    Protection protection;
    std::array<uint64_t, 2> mbps{};  // From its source, and back.
    size_t circuits = 0;
  };
  // What has turned out not to serve, in the course of one request.
  struct Exclusions {
    std::set<std::string> carriers;
    std::set<std::pair<NodeId, NodeId>> pairs;  // No new lightpath can join them.
    std::set<NodeId> nodes;                     // None can end there.
  };

  void Add(const Circuit& circuit);
  // Returns the carriers that are now empty.
  std::vector<std::string> Remove(const Circuit& circuit);

  // Null if no circuit rides it.
  const Load* Find(const std::string& carrier) const;
  // Whether the circuit can enter it at that node.
  static bool Takes(const Load& load, const CircuitRequest& request, const std::string& at);

  // On the fewest carriers that exist. Empty if there is no way.
  std::vector<Carrier> OnSpare(const Network& network, const CircuitRequest& request,
                               const Exclusions& excluded) const;
  // With the fewest new ones, which have no name, and with those as short as can be.
  std::vector<Carrier> WithNew(const Network& network, const CircuitRequest& request,
                               const Exclusions& excluded) const;

 private:
  std::vector<const Load*> OpenAt(const std::string& node, const CircuitRequest& request,
                                  const Exclusions& excluded) const;
  std::vector<Carrier> Search(const Network& network, const CircuitRequest& request,
                              const Exclusions& excluded, bool may_light) const;

  std::map<std::string, Load> loads_;
  absl::flat_hash_map<std::string, std::vector<const Load*>> at_nodes_;
};

}  // namespace lightpath::grooming

#include "control/planning/rwa/models/symmetric.h"

#include <map>

namespace lightpath::planning::rwa {

Pairing::Pairing(const Instance& original)
    : paired_(original.problem()), original_size_(original.size()) {
  paired_.connections.clear();
  std::map<Connection, std::vector<size_t>> single;  // Indexes into paired_.
  for (size_t i = 0; i < original.size(); ++i) {
    const Connection& connection = original.problem().connections[i];
    std::vector<size_t>& opposites = single[{connection.destination, connection.source, false}];
    if (!connection.two_way && !opposites.empty()) {
      paired_.connections[opposites.back()].two_way = true;
      paired_.connections[opposites.back()].worth = 2;
      origins_[opposites.back()].push_back(i);
      opposites.pop_back();
      continue;
    }
    if (!connection.two_way) single[connection].push_back(origins_.size());
    paired_.connections.push_back(connection);
    origins_.push_back({i});
  }
}

Plan Pairing::Unpair(const Plan& plan) const {
  Plan original(original_size_);
  for (size_t i = 0; i < plan.size(); ++i) {
    original[origins_[i].front()] = plan[i];
    if (origins_[i].size() > 1) original[origins_[i].back()] = Reversed(plan[i]);
  }
  return original;
}

}  // namespace lightpath::planning::rwa

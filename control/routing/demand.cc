#include "control/routing/demand.h"

#include <algorithm>

namespace lightpath {

bool Obeys(const Network& network, const Demand& demand, const Route& route, Role role) {
  if (!demand.constrained()) return true;
  const std::vector<RiskId> risks = RisksOf(network, route, TransitNodes::kInclude);
  const auto on_route = [&](RiskId risk) { return std::ranges::binary_search(risks, risk); };
  if (std::ranges::any_of(demand.avoid, on_route)) return false;
  if (role != Role::kBackup && std::ranges::any_of(demand.avoid_unless_backup, on_route)) {
    return false;
  }
  size_t passed = 0;
  for (const Hop& hop : route) {
    if (demand.max_metres != kAnyLength && network.metres(hop.arc) == 0) return false;
    if (passed < demand.via.size() && network.head(hop.arc) == demand.via[passed]) ++passed;
  }
  return passed == demand.via.size() && Metres(network, route) <= demand.max_metres;
}

}  // namespace lightpath

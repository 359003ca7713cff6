#include "control/network/demand.h"

#include <algorithm>

namespace lightpath {

std::vector<Hop> CellsOf(const Route& route, const SharingClass& sharing) {
  std::vector<Hop> cells;
  cells.reserve(route.size());
  ForCells(route, sharing, [&](const Hop& cell, bool) { cells.push_back(cell); });
  return cells;
}

bool RoutesConflict(const Route& a, const SharingClass& of_a, const Route& b,
                    const SharingClass& of_b) {
  bool clash = false;
  ForCells(a, of_a, [&](const Hop& x, bool x_two_way) {
    ForCells(b, of_b, [&](const Hop& y, bool y_two_way) {
      clash |= LinkOf(x.arc) == LinkOf(y.arc) && (x.arc == y.arc || x_two_way || y_two_way) &&
               x.slot.Overlaps(y.slot);
    });
  });
  return clash;
}

bool Obeys(const Network& network, const Demand& demand, const Route& route, RouteRole role) {
  if (!demand.constrained()) return true;
  const std::vector<RiskId> risks = RisksOf(network, route, TransitNodes::kInclude);
  const auto on_route = [&](RiskId risk) { return std::ranges::binary_search(risks, risk); };
  if (std::ranges::any_of(demand.avoid, on_route)) return false;
  if (role != RouteRole::kBackup && std::ranges::any_of(demand.avoid_unless_backup, on_route)) {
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

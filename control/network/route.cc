#include "control/network/route.h"

#include <algorithm>
#include <utility>

namespace lightpath {

Path PathOf(const Route& route) {
  Path path;
  path.reserve(route.size());
  for (const Hop& hop : route) path.push_back(hop.arc);
  return path;
}

Route OnSlot(const Path& path, Slot slot) {
  Route route;
  route.reserve(path.size());
  for (const ArcId arc : path) route.push_back({arc, slot});
  return route;
}

Path Reversed(Path path) {
  std::ranges::reverse(path);
  for (ArcId& arc : path) arc = Reverse(arc);
  return path;
}

Route Reversed(Route route) {
  std::ranges::reverse(route);
  Relay before;
  for (Hop& hop : route) {
    hop.arc = Reverse(hop.arc);
    std::swap(hop.relay, before);
  }
  return route;
}

int64_t Metres(const Network& network, const Route& route) {
  int64_t metres = 0;
  for (const Hop& hop : route) metres += network.metres(hop.arc);
  return metres;
}

std::vector<RiskId> RisksOf(const Network& network, const Route& route, TransitNodes nodes) {
  std::vector<RiskId> risks;
  risks.reserve(2 * route.size());
  for (const Hop& hop : route) {
    risks.push_back(Network::RiskOf(LinkOf(hop.arc)));
    for (const RiskId group : network.GroupsOf(LinkOf(hop.arc))) risks.push_back(group);
    if (nodes == TransitNodes::kInclude && &hop != &route.back()) {
      risks.push_back(network.RiskOf(network.head(hop.arc)));
    }
  }
  std::ranges::sort(risks);
  risks.erase(std::unique(risks.begin(), risks.end()), risks.end());
  return risks;
}

bool Diverse(const Network& network, const Route& a, const Route& b, TransitNodes nodes) {
  const std::vector<RiskId> of_a = RisksOf(network, a, nodes);
  return std::ranges::none_of(RisksOf(network, b, nodes),
                              [&](RiskId risk) { return std::ranges::binary_search(of_a, risk); });
}

bool Overlap(const Route& a, const Route& b, bool either_way) {
  for (const Hop& x : a) {
    for (const Hop& y : b) {
      const bool same_fibre = x.arc == y.arc || (either_way && x.arc == Reverse(y.arc));
      if ((same_fibre && x.slot.Overlaps(y.slot)) || (x.relay.valid() && x.relay == y.relay))
        return true;
    }
  }
  return false;
}

}  // namespace lightpath

#include "tests/support/oracle.h"

#include <algorithm>

namespace lightpath::oracle {
namespace {

void Extend(const Network& network, NodeId destination, std::vector<NodeId>& passed, Route& route,
            Slot slot, std::vector<Route>& found) {
  if (passed.back() == destination) {
    found.push_back(route);
    return;
  }
  for (const ArcId arc : network.ArcsFrom(passed.back())) {
    if (std::ranges::count(passed, network.head(arc)) > 0 || network.reserved().HasAny(arc, slot)) {
      continue;
    }
    passed.push_back(network.head(arc));
    route.push_back({arc, slot});
    Extend(network, destination, passed, route, slot, found);
    passed.pop_back();
    route.pop_back();
  }
}

}  // namespace

std::vector<Route> AllRoutes(const Network& network, NodeId source, NodeId destination, int width) {
  std::vector<Route> found;
  for (int channel = 0; channel + width <= network.grid().channels; ++channel) {
    std::vector<NodeId> passed{source};
    Route route;
    Extend(network, destination, passed, route,
           {static_cast<uint16_t>(channel), static_cast<uint16_t>(width)}, found);
  }
  return found;
}

std::set<std::string> Risks(const Network& network, const Route& route, bool with_nodes) {
  std::set<std::string> risks;
  for (size_t i = 0; i < route.size(); ++i) {
    const Link& link = network.link(LinkOf(route[i].arc));
    risks.insert("link " + link.name);
    for (const std::string& group : link.risk_groups) risks.insert("group " + group);
    if (with_nodes && i > 0) risks.insert("node " + network.node(network.tail(route[i].arc)).name);
  }
  return risks;
}

bool ShareRisk(const Network& network, const Route& a, const Route& b, bool with_nodes) {
  const std::set<std::string> of_a = Risks(network, a, with_nodes);
  return std::ranges::any_of(Risks(network, b, with_nodes),
                             [&](const std::string& risk) { return of_a.contains(risk); });
}

bool Collide(const Route& a, bool a_two_way, const Route& b, bool b_two_way) {
  for (const Hop& x : a) {
    for (const Hop& y : b) {
      if (LinkOf(x.arc) != LinkOf(y.arc) || (x.arc != y.arc && !a_two_way && !b_two_way)) continue;
      if (std::max(x.slot.channel, y.slot.channel) < std::min(x.slot.end(), y.slot.end()))
        return true;
    }
  }
  return false;
}

bool Obeys(const Network& network, const Demand& demand, const Route& route) {
  double km = 0;
  std::vector<NodeId> passed;
  for (const Hop& hop : route) {
    km += network.link(LinkOf(hop.arc)).length_km;
    if (std::ranges::count(demand.via, network.head(hop.arc)) > 0)
      passed.push_back(network.head(hop.arc));
    for (const RiskId risk : demand.avoid) {
      if (std::ranges::count(network.LinksOf(risk), LinkOf(hop.arc)) > 0) return false;
    }
  }
  return passed == demand.via && km * 1000 <= static_cast<double>(demand.max_metres);
}

bool MayCoexist(const Network& network, const Holding& a, Role role, const Holding& b) {
  const auto lends = [](const Holding& holding, Role its_role) {
    return its_role == Role::kBackup && holding.service.protection != Protection::kOnePlusOne;
  };
  const auto borrows = [](const Holding& holding) {
    return holding.service.protection == Protection::kPreemptible;
  };
  const auto shares = [](const Holding& holding, Role its_role) {
    return its_role == Role::kBackup && holding.service.protection == Protection::kShared;
  };
  for (const Role other : {Role::kWorking, Role::kBackup}) {
    if (!Collide(a[role], a.service.two_way, b[other], b.service.two_way)) continue;
    if ((lends(a, role) && borrows(b)) || (borrows(a) && lends(b, other))) continue;
    if (!shares(a, role) || !shares(b, other) ||
        ShareRisk(network, a[Role::kWorking], b[Role::kWorking],
                  a.service.node_diverse || b.service.node_diverse)) {
      return false;
    }
  }
  return true;
}

}  // namespace lightpath::oracle

#include "tests/support/oracle.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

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

// The cells that the route takes in add/drop groups, as if each group were a link.
Route InGroups(const Route& route, const SharingClass& sharing) {
  Route ends;
  if (route.empty()) return ends;
  if (sharing.add_group.valid())
    ends.push_back({ForwardArc(sharing.add_group), route.front().slot});
  if (sharing.drop_group.valid())
    ends.push_back({Reverse(ForwardArc(sharing.drop_group)), route.back().slot});
  return ends;
}

// Adds each way to put a relay before hop `at`, with each channel from there on.
void AddRelayed(const Network& network, size_t at, Route route, std::vector<Route>& found) {
  for (const LinkId shelf : network.ShelvesAt(network.tail(route[at].arc))) {
    for (int unit = 0; unit < network.resource(shelf).count; ++unit) {
      route[at].relay = Relay(shelf, unit);
      for (Slot slot{0, route[at].slot.width}; slot.end() <= network.grid().channels;
           ++slot.channel) {
        for (Hop& hop : std::span(route).subspan(at)) hop.slot = slot;
        found.push_back(route);
      }
    }
  }
}

using Works = std::function<bool(const Mode&)>;

// In MHz; 0 if no mode goes that far.
uint64_t WidthNeeded(const Network& network, const Signal& signal, double km, const Band& sent,
                     const Works& works) {
  const Grid& grid = network.grid();
  uint64_t least = 0;
  for (const Mode& mode : network.modes().empty()
                              ? std::vector<Mode>{{"", 0, signal.width_mhz > 0 ? 1U : 50'000U}}
                              : network.modes()) {
    if (mode.rate_gbps < signal.rate_gbps || (mode.reach_km > 0 && mode.reach_km < km) ||
        (signal.width_mhz > 0 && mode.width_mhz > signal.width_mhz))
      continue;
    const uint64_t asked = signal.width_mhz > 0 ? signal.width_mhz : mode.width_mhz;
    const uint64_t width = grid.flexible ? (asked + 12'499) / 12'500 * 12'500 : grid.step_mhz;
    const uint64_t centre = (sent.lower_mhz + sent.upper_mhz) / 2;
    if (signal.centre_mhz > 0 &&
        (centre != signal.centre_mhz || !grid.Holds({centre - width / 2, centre + width / 2})))
      continue;
    if ((least == 0 || width < least) && works(mode)) least = width;
  }
  return least;
}

bool Regenerates(const Network& network, const Hop& hop) {
  return hop.relay.valid() && network.NameOf(hop.relay).starts_with("regenerator");
}

// Follows the light element by element, and remembers what it has found.
class Receivers {
 public:
  Receivers(const Network& network, const LightpathRequest& request)
      : network_(network), request_(request) {}

  bool Lock(const Mode& mode, const Route& route) {
    if (!mode.transceiver) return true;
    std::vector<Path> segments(1);
    for (const Hop& hop : route) {
      if (Regenerates(network_, hop)) segments.emplace_back();
      segments.back().push_back(hop.arc);
    }
    return std::ranges::all_of(segments, [&](const Path& segment) {
      Path back;
      for (const ArcId arc : segment) back.insert(back.begin(), Reverse(arc));
      return LockAfter(mode, segment) && (request_.unidirectional || LockAfter(mode, back));
    });
  }

 private:
  bool LockAfter(const Mode& mode, const Path& path) {
    const auto [known, is_new] =
        known_.try_emplace({mode.name, std::vector(path.begin(), path.end())});
    if (!is_new) return known->second;
    const quality::Report report =
        network_.quality()->Explain(network_.IdOf(*network_.FindMode(mode.name)), path);
    const double left_db = report.verdict.gsnr_db - mode.transceiver->PenaltyDb(report.distortion);
    const double needed_db = mode.transceiver->required_osnr_db +
                             network_.quality()->system().margin_db + request_.signal.margin_db;
    return known->second = std::round(100 * left_db) >= 100 * needed_db - 1e-6;
  }

  const Network& network_;
  const LightpathRequest& request_;
  std::map<std::pair<std::string, std::vector<ArcId>>, bool> known_;
};

bool CanBeLit(const Network& network, const Signal& signal, const Route& route, Width width,
              const Works& works) {
  double km = 0;
  double longest = 0;
  Slot slot = route.front().slot;
  for (const Hop& hop : route) {
    if (hop.relay.valid()) {
      const Node& node = network.node(network.tail(hop.arc));
      const bool regenerates = Regenerates(network, hop);
      const uint64_t range = (regenerates ? node.regenerators : node.converters).range_mhz;
      if (range > 0 && std::abs(hop.slot.channel - slot.channel) * network.grid().step_mhz > range)
        return false;
      slot.channel = hop.slot.channel;
      if (regenerates) km = 0;
    }
    km += network.link(LinkOf(hop.arc)).length_km;
    longest = std::max(longest, km);
    if (hop.slot != slot) return false;
  }
  const uint64_t needed = WidthNeeded(network, signal, longest, network.grid().BandOf(slot), works);
  const uint64_t given = slot.width * network.grid().step_mhz;
  return (signal.centre_mhz == 0 || slot == route.front().slot) &&
         (needed == given || (width == Width::kAtLeast && needed > 0 && needed < given));
}

}  // namespace

bool HasQuality(const Network& network, const LightpathRequest& request, const Mode& mode,
                const Route& route) {
  return Receivers(network, request).Lock(mode, route);
}

bool CanBeLit(const Network& network, const LightpathRequest& request, const Route& route,
              Width width, Noise noise) {
  return CanBeLit(network, request.signal, route, width, [&](const Mode& mode) {
    return noise == Noise::kIgnored || HasQuality(network, request, mode, route);
  });
}

std::vector<Route> AllLitRoutes(const Network& network, const LightpathRequest& request) {
  std::vector<Route> found;
  for (int width = 1; width <= network.grid().channels; ++width) {
    std::ranges::move(AllRoutes(network, network.FindNode(request.source),
                                network.FindNode(request.destination), width),
                      std::back_inserter(found));
  }
  for (size_t at = 1; at < network.nodes().size(); ++at) {
    for (size_t i = found.size(); i-- > 0;) {
      if (at < found[i].size()) AddRelayed(network, at, found[i], found);
    }
  }
  Receivers receivers(network, request);
  std::erase_if(found, [&](const Route& route) {
    return !CanBeLit(network, request.signal, route, Width::kNarrowest,
                     [&](const Mode& mode) { return receivers.Lock(mode, route); });
  });
  return found;
}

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
      if (x.relay.valid() && x.relay == y.relay) return true;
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

bool SplitFibre(const Network& network, const Route& a, bool a_two_way, const Route& b,
                bool b_two_way) {
  // For each end of a fibre at such a switch, what it is joined to.
  const auto joints = [&](const Route& route, bool two_way, const std::string& port) {
    std::map<std::string, std::string> joined;
    for (const Route& way : {route, two_way ? Reversed(route) : Route()}) {
      const auto name = [&](size_t i) {
        return i < way.size() ? std::to_string(way[i].arc.index()) : port;
      };
      for (size_t i = 0; i < way.size(); ++i) {
        if (network.node(network.tail(way[i].arc)).limits.whole_fibres)
          joined["before " + name(i)] = name(i - 1);
        if (network.node(network.head(way[i].arc)).limits.whole_fibres)
          joined["after " + name(i)] = name(i + 1);
      }
    }
    return joined;
  };
  if (!network.has_fibre_switches()) return false;
  const auto of_b = joints(b, b_two_way, "b's port");
  return std::ranges::any_of(joints(a, a_two_way, "a's port"), [&](const auto& joint) {
    return of_b.contains(joint.first) && of_b.at(joint.first) != joint.second;
  });
}

bool MayCoexist(const Network& network, const Reservation& a, RouteRole role,
                const Reservation& b) {
  const auto is_idle_backup = [](const Reservation& reservation, RouteRole its_role) {
    return its_role == RouteRole::kBackup &&
           reservation.sharing.protection != Protection::kOnePlusOne;
  };
  const auto is_extra_traffic = [](const Reservation& reservation) {
    return reservation.sharing.protection == Protection::kPreemptible;
  };
  const auto shares = [](const Reservation& reservation, RouteRole its_role) {
    return its_role == RouteRole::kBackup && reservation.sharing.protection == Protection::kShared;
  };
  for (const Route& route : b.routes) {
    if (SplitFibre(network, a[role], a.sharing.two_way, route, b.sharing.two_way)) return false;
  }
  for (const RouteRole other : {RouteRole::kWorking, RouteRole::kBackup}) {
    if (!Collide(a[role], a.sharing.two_way, b[other], b.sharing.two_way) &&
        !Collide(InGroups(a[role], a.sharing), a.sharing.two_way, InGroups(b[other], b.sharing),
                 b.sharing.two_way)) {
      continue;
    }
    if ((is_idle_backup(a, role) && is_extra_traffic(b)) ||
        (is_extra_traffic(a) && is_idle_backup(b, other)))
      continue;
    if (!shares(a, role) || !shares(b, other) ||
        ShareRisk(network, a[RouteRole::kWorking], b[RouteRole::kWorking],
                  a.sharing.node_diverse || b.sharing.node_diverse)) {
      return false;
    }
  }
  return true;
}

}  // namespace lightpath::oracle

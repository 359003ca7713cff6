#include "tests/support/layout_oracle.h"

#include <algorithm>
#include <functional>
#include <optional>
#include <set>

#include <gtest/gtest.h>

#include "tests/support/oracle.h"

namespace lightpath::oracle {
namespace {

// With converters, every way to give each hop a channel.
std::vector<Route> RoutesFor(const Snapshot& snapshot, const Demand& demand) {
  const Network& network = *snapshot.network;
  std::vector<Route> routes = AllRoutes(network, demand.source, demand.destination, 1);
  for (size_t i = 0; snapshot.conditions.converters && i < routes.size(); ++i) {
    for (size_t hop = 0; hop < routes[i].size(); ++hop) {
      Route other = routes[i];
      other[hop].slot.channel = (other[hop].slot.channel + 1) % network.grid().channels;
      if (std::ranges::count(routes, other) == 0) routes.push_back(other);
    }
  }
  std::erase_if(routes, [&](const Route& route) {
    return !oracle::Obeys(network, demand, route) ||
           std::ranges::any_of(route, [&](const Hop& hop) {
             return snapshot.conditions.closures[LinkOf(hop.arc)].cut;
           });
  });
  return routes;
}

std::vector<Holding> OptionsOf(const Snapshot& snapshot, const Booking& booking) {
  std::vector<Holding> options{booking.holding};
  if (booking.request.pinned) return options;
  const Service service = booking.holding.service;
  const std::vector<Route> routes =
      RoutesFor(snapshot, DemandOf(*snapshot.network, booking.request));
  for (const Route& working : routes) {
    if (booking.keeps_working && working != booking.holding[RouteRole::kWorking]) continue;
    if (!HasBackup(service.protection)) options.push_back({service, {working}});
    for (const Route& backup : HasBackup(service.protection) ? routes : std::vector<Route>()) {
      if (!ShareRisk(*snapshot.network, working, backup, service.node_diverse))
        options.push_back({service, {working, backup}});
    }
  }
  return options;
}

bool GoTogether(const Snapshot& snapshot, size_t i, const Holding& a, size_t j, const Holding& b) {
  const Network& network = *snapshot.network;
  const auto one_way = [&](size_t first, const Holding& of_first, size_t second,
                           const Holding& of_second) {
    const bool follows =
        std::ranges::count(snapshot.bookings[LightpathId(first)].request.constraints.diverse_from,
                           snapshot.bookings[LightpathId(second)].request.name) > 0;
    return std::ranges::all_of(
        std::array{RouteRole::kWorking, RouteRole::kBackup}, [&](RouteRole role) {
          return MayCoexist(network, of_first, role, of_second) &&
                 !(follows &&
                   ShareRisk(network, of_first[role], of_second[RouteRole::kWorking], false));
        });
  };
  return one_way(i, a, j, b) && one_way(j, b, i, a);
}

Optimum Measure(const Snapshot& snapshot, const std::vector<const Holding*>& holdings) {
  Optimum optimum;
  std::vector<std::pair<ArcId, int>> cells;
  int top = 0;
  for (size_t i = 0; i < holdings.size(); ++i) {
    const Booking& booking = snapshot.bookings[LightpathId(i)];
    const Holding& holding = *holdings[i];
    const RouteRole last =
        HasBackup(holding.service.protection) ? RouteRole::kBackup : RouteRole::kWorking;
    if (holding[last].empty()) optimum.unserved.push_back(booking.request.priority);
    optimum.hits +=
        booking.active && holding[RouteRole::kWorking] != booking.holding[RouteRole::kWorking] ? 1
                                                                                               : 0;
    optimum.moves += holding.routes != booking.holding.routes ? 1 : 0;
    for (const Route& route : holding.routes) {
      for (const Hop& hop : route) {
        top = std::max(top, hop.slot.end());
        cells.emplace_back(hop.arc, hop.slot.channel);
        if (holding.service.two_way) cells.emplace_back(Reverse(hop.arc), hop.slot.channel);
      }
    }
  }
  std::ranges::sort(optimum.unserved, std::greater<>());
  std::ranges::sort(cells);
  if (snapshot.goal == WindowGoal::kPack) optimum.score = top;
  if (snapshot.goal == WindowGoal::kFewestChannelLinks)
    optimum.score = std::unique(cells.begin(), cells.end()) - cells.begin();
  return optimum;
}

class Enumeration {
 public:
  explicit Enumeration(const Snapshot& snapshot) : snapshot_(snapshot) {
    for (const Booking& booking : snapshot.bookings)
      options_.push_back(OptionsOf(snapshot, booking));
  }

  std::vector<Holding> Run() {
    std::vector<std::vector<const Holding*>> open;
    for (const std::vector<Holding>& options : options_) {
      open.emplace_back();
      for (const Holding& option : options) open.back().push_back(&option);
    }
    Choose(open);
    return layout_;
  }

 private:
  // `open` holds the options that go with all that have been chosen.
  void Choose(const std::vector<std::vector<const Holding*>>& open) {  // NOLINT(misc-no-recursion)
    // Each further lightpath can only add to every part of the measure.
    const Optimum so_far = Measure(snapshot_, chosen_);
    if (best_ && so_far >= *best_) return;
    const size_t i = chosen_.size();
    if (i == open.size()) {
      best_ = so_far;
      layout_.clear();
      for (const Holding* holding : chosen_) layout_.push_back(*holding);
      return;
    }
    for (const Holding* option : open[i]) {
      chosen_.push_back(option);
      if (!best_ || Measure(snapshot_, chosen_) < *best_) {
        std::vector<std::vector<const Holding*>> left = open;
        for (size_t j = i + 1; j < left.size(); ++j) {
          std::erase_if(left[j], [&](const Holding* other) {
            return !GoTogether(snapshot_, i, *option, j, *other);
          });
        }
        Choose(left);
      }
      chosen_.pop_back();
    }
  }

  const Snapshot& snapshot_;
  std::vector<std::vector<Holding>> options_;
  std::vector<const Holding*> chosen_;
  std::optional<Optimum> best_;
  std::vector<Holding> layout_;
};

}  // namespace

std::vector<Holding> BestLayout(const Snapshot& snapshot) { return Enumeration(snapshot).Run(); }

Optimum Judge(const Snapshot& snapshot, const std::vector<Holding>& holdings) {
  std::vector<const Holding*> all;
  for (size_t i = 0; i < holdings.size(); ++i) {
    const std::vector<Holding> options = OptionsOf(snapshot, snapshot.bookings[LightpathId(i)]);
    EXPECT_GT(std::ranges::count(options, holdings[i].routes, &Holding::routes), 0)
        << "lightpath " << i;
    for (size_t j = 0; j < i; ++j) {
      EXPECT_TRUE(GoTogether(snapshot, i, holdings[i], j, holdings[j]))
          << "lightpaths " << i << " and " << j;
    }
    all.push_back(&holdings[i]);
  }
  return Measure(snapshot, all);
}

}  // namespace lightpath::oracle

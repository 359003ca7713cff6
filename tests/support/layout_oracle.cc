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
std::vector<Route> RoutesFor(const migration::Snapshot& snapshot, const Demand& demand) {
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
             return snapshot.conditions.restrictions[LinkOf(hop.arc)].cut;
           });
  });
  return routes;
}

std::vector<Reservation> OptionsOf(const migration::Snapshot& snapshot,
                                   const migration::SnapshotEntry& entry) {
  std::vector<Reservation> options{entry.reservation};
  if (entry.request.pinned) return options;
  const SharingClass sharing = entry.reservation.sharing;
  const std::vector<Route> routes = RoutesFor(snapshot, DemandOf(*snapshot.network, entry.request));
  const Network& network = *snapshot.network;
  const auto is_fixed = [&](const std::string& node) {
    return network.node(network.FindNode(node)).fixed_frequency.value_or(false);
  };
  const bool fixed = is_fixed(entry.request.source) || is_fixed(entry.request.destination);
  const Route& held = entry.reservation[RouteRole::kWorking];
  for (const Route& working : routes) {
    if (fixed && !held.empty() && working.front().slot != held.front().slot) continue;
    if (entry.keeps_working && working != entry.reservation[RouteRole::kWorking]) continue;
    if (!HasBackup(sharing.protection)) options.push_back({sharing, {working}});
    for (const Route& backup : HasBackup(sharing.protection) ? routes : std::vector<Route>()) {
      if (fixed && backup.front().slot != working.front().slot) continue;
      if (!ShareRisk(network, working, backup, sharing.node_diverse))
        options.push_back({sharing, {working, backup}});
    }
  }
  return options;
}

bool GoTogether(const migration::Snapshot& snapshot, size_t i, const Reservation& a, size_t j,
                const Reservation& b) {
  const Network& network = *snapshot.network;
  const auto one_way = [&](size_t first, const Reservation& of_first, size_t second,
                           const Reservation& of_second) {
    const bool follows =
        std::ranges::count(snapshot.entries[LightpathId(first)].request.constraints.diverse_from,
                           snapshot.entries[LightpathId(second)].request.name) > 0;
    return std::ranges::all_of(
        std::array{RouteRole::kWorking, RouteRole::kBackup}, [&](RouteRole role) {
          return MayCoexist(network, of_first, role, of_second) &&
                 !(follows &&
                   ShareRisk(network, of_first[role], of_second[RouteRole::kWorking], false));
        });
  };
  return one_way(i, a, j, b) && one_way(j, b, i, a);
}

Optimum Measure(const migration::Snapshot& snapshot,
                const std::vector<const Reservation*>& reservations) {
  Optimum optimum;
  std::vector<std::pair<ArcId, int>> cells;
  int top = 0;
  for (size_t i = 0; i < reservations.size(); ++i) {
    const migration::SnapshotEntry& entry = snapshot.entries[LightpathId(i)];
    const Reservation& reservation = *reservations[i];
    const RouteRole last =
        HasBackup(reservation.sharing.protection) ? RouteRole::kBackup : RouteRole::kWorking;
    if (reservation[last].empty()) optimum.unserved.push_back(entry.request.priority);
    optimum.disruptions +=
        entry.active && reservation[RouteRole::kWorking] != entry.reservation[RouteRole::kWorking]
            ? 1
            : 0;
    optimum.moves += reservation.routes != entry.reservation.routes ? 1 : 0;
    for (const Route& route : reservation.routes) {
      for (const Hop& hop : route) {
        top = std::max(top, hop.slot.end());
        cells.emplace_back(hop.arc, hop.slot.channel);
        if (reservation.sharing.two_way) cells.emplace_back(Reverse(hop.arc), hop.slot.channel);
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
  explicit Enumeration(const migration::Snapshot& snapshot) : snapshot_(snapshot) {
    for (const migration::SnapshotEntry& entry : snapshot.entries)
      options_.push_back(OptionsOf(snapshot, entry));
  }

  std::vector<Reservation> Run() {
    std::vector<std::vector<const Reservation*>> open;
    for (const std::vector<Reservation>& options : options_) {
      open.emplace_back();
      for (const Reservation& option : options) open.back().push_back(&option);
    }
    Choose(open);
    return layout_;
  }

 private:
  // `open` holds the options that go with all that have been chosen.
  void Choose(
      const std::vector<std::vector<const Reservation*>>& open) {  // NOLINT(misc-no-recursion)
    // Each further lightpath can only add to every part of the measure.
    const Optimum so_far = Measure(snapshot_, chosen_);
    if (best_ && so_far >= *best_) return;
    const size_t i = chosen_.size();
    if (i == open.size()) {
      best_ = so_far;
      layout_.clear();
      for (const Reservation* reservation : chosen_) layout_.push_back(*reservation);
      return;
    }
    for (const Reservation* option : open[i]) {
      chosen_.push_back(option);
      if (!best_ || Measure(snapshot_, chosen_) < *best_) {
        std::vector<std::vector<const Reservation*>> left = open;
        for (size_t j = i + 1; j < left.size(); ++j) {
          std::erase_if(left[j], [&](const Reservation* other) {
            return !GoTogether(snapshot_, i, *option, j, *other);
          });
        }
        Choose(left);
      }
      chosen_.pop_back();
    }
  }

  const migration::Snapshot& snapshot_;
  std::vector<std::vector<Reservation>> options_;
  std::vector<const Reservation*> chosen_;
  std::optional<Optimum> best_;
  std::vector<Reservation> layout_;
};

}  // namespace

std::vector<Reservation> BestLayout(const migration::Snapshot& snapshot) {
  return Enumeration(snapshot).Run();
}

Optimum Judge(const migration::Snapshot& snapshot, const std::vector<Reservation>& reservations) {
  std::vector<const Reservation*> all;
  for (size_t i = 0; i < reservations.size(); ++i) {
    const std::vector<Reservation> options = OptionsOf(snapshot, snapshot.entries[LightpathId(i)]);
    EXPECT_GT(std::ranges::count(options, reservations[i].routes, &Reservation::routes), 0)
        << "lightpath " << i;
    for (size_t j = 0; j < i; ++j) {
      EXPECT_TRUE(GoTogether(snapshot, i, reservations[i], j, reservations[j]))
          << "lightpaths " << i << " and " << j;
    }
    all.push_back(&reservations[i]);
  }
  return Measure(snapshot, all);
}

}  // namespace lightpath::oracle

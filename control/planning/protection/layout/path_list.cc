#include "control/planning/protection/layout/path_list.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "control/graph/k_shortest_paths.h"
#include "control/planning/common/shortest_paths.h"

namespace lightpath::planning::protection {
namespace {

// Dead ends, and paths that break a constraint, can far outnumber the paths that are wanted.
constexpr size_t kStepsPerPath = 400;

// The limit on steps is that for this many more paths than are wanted, so that short lists get
// enough.
constexpr size_t kSparePaths = 25;

}  // namespace

PathList ListPaths(const migration::Snapshot& snapshot, const Demand& demand, RouteRole role,
                   ServiceLevel level, size_t most, WorkBudget& budget) {
  const Network& network = *snapshot.network;
  IdVector<LinkId, uint8_t> closed(network.link_count());
  for (const LinkId link : network.links())
    closed[link] = IsOpen(snapshot.conditions.restrictions[link], role, level) ? 0 : 1;
  for (const RiskId risk : demand.avoid) {
    for (const LinkId link : network.LinksOf(risk)) closed[link] = 1;
  }
  graph::HopListing listing = graph::ListByHops(
      network, demand.source, demand.destination,
      [&](ArcId arc) { return closed[LinkOf(arc)] == 0; },
      [&](const Path& path) { return Obeys(network, demand, OnChannel(path, 0), role); },
      {.paths = most, .steps = kStepsPerPath * (most + kSparePaths)});
  budget.Spend(ShortestPaths::StepsOn(network) + 4 * listing.steps);
  return {std::move(listing.paths), listing.beyond};
}

Demand Avoiding(const Network& network, Demand demand, const Route& other) {
  std::ranges::copy(RisksOf(network, other, demand.sharing.diversity()),
                    std::back_inserter(demand.avoid));
  return demand;
}

}  // namespace lightpath::planning::protection

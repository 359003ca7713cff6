// The planner's fast forms of the rules of sharing, against Conflicts.
#include <algorithm>
#include <random>
#include <set>
#include <vector>

#include "control/base/text.h"
#include "control/planning/protection/negotiation/cost_search.h"
#include "control/spectrum/reservation_rules.h"
#include "tests/control/planning/snapshots.h"
#include "tests/support/oracle.h"

namespace lightpath::planning::protection {
namespace {

// More than any route of these networks costs without a clash.
constexpr uint16_t kTellingPenalty = 2000;

// Lightpaths of every class, none with routes yet. Node N0 has an add/drop group.
migration::Snapshot MixedClasses(Dice& dice) {
  constexpr size_t kNodes = 6;
  NetworkSpec spec = RandomMesh(dice, kNodes, 5, 2, 3);
  spec.nodes[0].add_drop_groups = {{"g", {"g1"}}};
  migration::Snapshot snapshot(Built(spec));
  const size_t one_way = dice.Percent(50) ? 0 : 40;
  for (size_t i = 0; i < 8; ++i) {
    const size_t source = dice.Below(kNodes);
    const size_t destination = (source + 1 + dice.Below(kNodes - 1)) % kNodes;
    LightpathRequest request{
        fmt::format("p{}", i),
        spec.nodes[source].name,
        spec.nodes[destination].name,
        dice.Percent(60) ? Protection::kShared : static_cast<Protection>(dice.Below(6)),
        dice.Percent(one_way),
        source == 0 ? "g1" : "",
        destination == 0 ? "g1" : ""};
    request.constraints.node_diverse = HasBackup(request.protection) && dice.Percent(30);
    AddEntry(snapshot, request);
  }
  return snapshot;
}

// Legal for the lightpath by itself, and chosen without regard to the others.
RoutePair AnyRoutePair(Dice& dice, const Network& network, const Demand& demand) {
  std::vector<Route> routes = oracle::AllRoutes(network, demand.source, demand.destination, 1);
  const auto shortish = [&] {
    const Route& a = dice.Pick(routes);
    const Route& b = dice.Pick(routes);
    return a.size() < b.size() ? a : b;
  };
  RoutePair pair{shortish()};
  std::erase_if(routes, [&](const Route& backup) {
    return !Diverse(network, pair.working, backup, demand.sharing.diversity());
  });
  if (HasBackup(demand.sharing.protection) && !routes.empty()) pair.backup = shortish();
  return pair;
}

TEST(PlannerSharing, FindsAndChargesForExactlyTheConflictsOfTheRules) {
  int conflicting = 0;
  int sharing_legally = 0;
  for (uint64_t seed = 1; seed <= 400; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const migration::Snapshot snapshot = MixedClasses(dice);
    const migration::LightpathIndex index(snapshot);
    const migration::MigrationState origin(index);
    Occupancy occupancy(origin);
    Ledger ledger(index.network());
    for (const LightpathId id : index.ids()) {
      const RoutePair routes = AnyRoutePair(dice, index.network(), index.demand(id));
      occupancy.RipUp(id);
      occupancy.Place(id, {ServiceLevel::kFull, routes});
      ledger.Set(id, ReservationOf(index.demand(id).sharing, routes));
    }
    Block flat;
    flat.lanes.fill(kHopCost);
    const std::vector<Block> history(occupancy.rows() * occupancy.blocks(), flat);
    std::minstd_rand random;
    CostSearch search(occupancy, history, random);
    search.SetWeights({.penalty = kTellingPenalty});

    for (const LightpathId id : index.ids()) {
      const Demand& demand = index.demand(id);
      const RoutePair routes = RoutesOf(ledger[id]);
      std::set<LightpathId> found;
      occupancy.ForClashes(id, [&](LightpathId other, size_t) { found.insert(other); });
      std::set<LightpathId> expected;
      occupancy.RipUp(id);
      for (const RouteRole role : kReservedRoles) {
        if (routes[role].empty()) continue;
        const std::vector<Claim> claims = Conflicts(ledger, id, demand.sharing, routes, role);
        for (const Claim& claim : claims) expected.insert(claim.holder);
        role == RouteRole::kWorking
            ? search.OpenWorking(demand)
            : search.OpenBackup(demand, ServiceLevel::kFull, routes.working);
        EXPECT_EQ(search.CostOf(routes[role]) >= kTellingPenalty, !claims.empty());
        const bool overlaps =
            !ledger.Overlapping(id, routes[role], ReservationKind::kShared).empty();
        conflicting += claims.empty() ? 0 : 1;
        sharing_legally += claims.empty() && overlaps ? 1 : 0;
      }
      occupancy.Place(id, {ServiceLevel::kFull, routes});
      EXPECT_TRUE(found == expected) << "lightpath " << id.index();
    }
  }
  EXPECT_GT(conflicting, 500);
  EXPECT_GT(sharing_legally, 50);
}

}  // namespace
}  // namespace lightpath::planning::protection

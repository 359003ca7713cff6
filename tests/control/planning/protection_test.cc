// Protected plans and their bounds, against brute force.
#include <gmock/gmock.h>

#include "control/base/text.h"
#include "control/planning/protection/layout/sequencer.h"
#include "control/planning/protection/reoptimiser/channel_bound.h"
#include "control/planning/protection/reoptimiser/channel_link_bound.h"
#include "control/planning/protection/reoptimiser/comparison.h"
#include "control/routing/router.h"
#include "tests/control/planning/snapshots.h"
#include "tests/support/layout_oracle.h"

namespace lightpath {
namespace {

// GLPK alone, on every path.
constexpr planning::protection::ReoptimiserOptions kModel{.model_paths = 100};

LightpathRequest AnyRequest(Dice& dice, const Network& network, size_t index,
                            std::optional<Protection> protection) {
  const size_t nodes = network.node_count();
  const size_t source = dice.Below(nodes);
  const size_t destination = (source + 1 + dice.Below(nodes - 1)) % nodes;
  LightpathRequest request{
      fmt::format("p{}", index), fmt::format("N{}", source), fmt::format("N{}", destination),
      protection.value_or(dice.Percent(40) ? Protection::kShared
                                           : static_cast<Protection>(dice.Below(6)))};
  request.unidirectional = dice.Percent(25);
  request.priority = dice.Below(2);
  LightpathRequest plain = request;
  Constraints& constraints = request.constraints;
  constraints.node_diverse = dice.Percent(25);
  if (dice.Percent(15)) constraints.avoid.links = {network.link(dice.Pick(network.links())).name};
  if (dice.Percent(10)) constraints.via_nodes = {network.node(dice.Pick(network.nodes())).name};
  if (dice.Percent(15)) constraints.max_length_km = 200;
  if (index > 0 && !constraints.node_diverse && dice.Percent(20)) constraints.diverse_from = {"p0"};
  return CheckRequest(network, request, Network::Unknown::kRefuse).ok() ? request : plain;
}

migration::Snapshot AnyWanted(Dice& dice, int channels, size_t count,
                              std::optional<Protection> protection = std::nullopt,
                              bool fixed_lasers = false) {
  const size_t nodes = 4 + dice.Below(2);
  const size_t chords = 1 + dice.Below(2);
  NetworkSpec spec = RandomMesh(dice, nodes, chords, dice.Below(2), channels);
  for (Node& node : spec.nodes) node.fixed_frequency = fixed_lasers && dice.Percent(70);
  migration::Snapshot snapshot(Built(std::move(spec)));
  snapshot.goal = static_cast<WindowGoal>(dice.Below(2));
  for (size_t i = 0; i < count; ++i)
    AddEntry(snapshot, AnyRequest(dice, *snapshot.network, i, protection));
  return snapshot;
}

// Lights the first `count` as a daemon might have, after others had come and gone.
void Age(Dice& dice, migration::Snapshot& snapshot, size_t count) {
  const migration::LightpathIndex lightpath_index(snapshot);
  Ledger ledger(lightpath_index.network());
  for (const LightpathId id : lightpath_index.ids()) ledger.Set(id, {});
  for (const LightpathId id : IdRange<LightpathId>(count)) {
    Conditions conditions(lightpath_index.network());
    for (const LinkId link : lightpath_index.network().links()) {
      if (dice.Percent(50))
        conditions.foreign.Add({ForwardArc(link), {static_cast<uint16_t>(dice.Below(2)), 1}}, true);
    }
    const Demand demand =
        lightpath_index.DemandAmong(id, [&](LightpathId other) { return ledger[other]; });
    const routing::RoutingResult result = routing::Router(ledger, conditions).Find(demand);
    if (!result) continue;
    ledger.Set(
        id, snapshot.entries[id].reservation = {demand.sharing, {result.working, result.backup}});
    snapshot.entries[id].active = RouteRole::kWorking;
  }
}

int64_t BoundOf(const migration::Snapshot& snapshot, const Reoptimised& result) {
  return migration::ScoreOf(snapshot.goal,
                            {result.plan.bounds.channels, result.plan.bounds.channel_links});
}

// Both by default and on GLPK alone, and each time with a proof.
oracle::Optimum ExpectOptimal(const migration::Snapshot& snapshot) {
  oracle::Optimum best = oracle::Judge(snapshot, oracle::BestLayout(snapshot));
  for (const planning::protection::ReoptimiserOptions& options :
       {planning::protection::ReoptimiserOptions(), kModel}) {
    const Reoptimised result = Reoptimise(snapshot, options);
    const oracle::Optimum found = oracle::Judge(snapshot, result.reservations);
    EXPECT_EQ(found.unserved, best.unserved);
    EXPECT_EQ(found.score, best.score);
    EXPECT_EQ(BoundOf(snapshot, result), best.score);
  }
  return best;
}

TEST(Protection, PlansEveryClassAndConstraintAsWellAsBruteForce) {
  int crowded = 0;
  for (uint64_t seed = 1; seed <= 60; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const int channels = 1 + static_cast<int>(dice.Below(3));
    crowded +=
        ExpectOptimal(AnyWanted(dice, channels, channels == 3 ? 3 : 4)).unserved.empty() ? 0 : 1;
  }
  EXPECT_GT(crowded, 10);
  EXPECT_LT(crowded, 50);
}

TEST(Protection, PlansForFixedLasersAsWellAsBruteForce) {
  for (uint64_t seed = 1; seed <= 60; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const int channels = 2 + static_cast<int>(dice.Below(2));
    migration::Snapshot snapshot =
        AnyWanted(dice, channels, 4, std::nullopt, /*fixed_lasers=*/true);
    // With outages allowed, every layout can be reached.
    if (seed % 2 == 0) Age(dice, snapshot, 2);
    for (migration::SnapshotEntry& entry : snapshot.entries) entry.may_go_dark = true;
    ExpectOptimal(snapshot);
  }
}

TEST(Protection, SolvesForm6WithConverters) {
  for (uint64_t seed = 1; seed <= 15; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    migration::Snapshot snapshot = AnyWanted(dice, 2, 3, Protection::kDedicated);
    snapshot.goal = WindowGoal::kFewestChannelLinks;
    snapshot.conditions.converters = true;
    for (migration::SnapshotEntry& entry : snapshot.entries)
      entry.reservation.sharing.two_way = !(entry.request.unidirectional = true);
    ExpectOptimal(snapshot);
  }
}

TEST(Protection, SolvesForm7WithoutChargingForSharedChannels) {
  migration::Snapshot ring(Built(Sketch("AB BC CD DA", 3)));
  ring.goal = WindowGoal::kFewestChannelLinks;
  AddEntry(ring, Ask("old", "AB"), "AB @0", "DA CD BC @1").request.pinned = true;
  AddEntry(ring, Ask("new", "CD"));
  // Its working route takes one link, and its backup one more beside the two that it shares.
  EXPECT_EQ(ExpectOptimal(ring).score, 2 * (4 + 1 + 1));

  for (uint64_t seed = 1; seed <= 25; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    migration::Snapshot snapshot = AnyWanted(dice, 4, 6, Protection::kShared);
    snapshot.goal = WindowGoal::kFewestChannelLinks;
    Age(dice, snapshot, 5);
    for (const LightpathId id : IdRange<LightpathId>(5)) snapshot.entries[id].request.pinned = true;
    ExpectOptimal(snapshot);
  }
}

TEST(Protection, FindsTheLeastSpareCapacityForGivenWorkingRoutes) {
  for (uint64_t seed = 1; seed <= 25; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    migration::Snapshot snapshot = AnyWanted(dice, 4, 4, Protection::kShared);
    snapshot.goal = WindowGoal::kFewestChannelLinks;
    Age(dice, snapshot, 4);
    for (migration::SnapshotEntry& entry : snapshot.entries) {
      entry.reservation[RouteRole::kBackup].clear();
      (entry.active ? entry.keeps_working : entry.request.pinned) = true;
      entry.request.priority = entry.active ? 0 : 1;
    }
    ExpectOptimal(snapshot);
  }
}

TEST(Protection, RestoresAsManyAsBruteForce) {
  size_t lost = 0;
  for (uint64_t seed = 1; seed <= 40; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    migration::Snapshot snapshot = AnyWanted(dice, 2, 8, Protection::kNone);
    snapshot.goal = WindowGoal::kFewestMoves;
    Age(dice, snapshot, 3);
    snapshot.conditions.restrictions[dice.Pick(snapshot.network->links())].cut = true;
    for (migration::SnapshotEntry& entry : snapshot.entries) {
      if (migration::Crosses(snapshot.conditions, entry.reservation[RouteRole::kWorking],
                             &LinkRestriction::cut)) {
        entry.reservation[RouteRole::kWorking].clear();
        entry.active.reset();
      }
      entry.request.pinned = entry.active.has_value();
      entry.request.priority = 0;
    }
    const size_t unserved = ExpectOptimal(snapshot).unserved.size();
    EXPECT_EQ(Reoptimise(snapshot).least_degraded, unserved);
    lost += unserved;
  }
  EXPECT_GT(lost, 20);
}

migration::Objective ObjectiveOfReaching(const migration::Snapshot& snapshot,
                                         const std::vector<Reservation>& reservations) {
  const migration::LightpathIndex lightpath_index(snapshot);
  planning::protection::Layout layout;
  for (const Reservation& reservation : reservations) {
    layout.Add({reservation[RouteRole::kWorking].empty()
                    ? planning::protection::ServiceLevel::kFixed
                    : planning::protection::ServiceLevel::kFull,
                RoutesOf(reservation)});
  }
  const std::atomic<bool> never = false;
  planning::WorkBudget budget(never, planning::WorkBudget::kUnlimited);
  return planning::protection::Sequence(migration::MigrationState(lightpath_index), layout,
                                        planning::protection::Outages::kWhereAllowed, budget)
      .best.objective();
}

// With outages allowed, every layout can be reached.
TEST(Protection, MovesTheFewestAmongEquallyGoodPlans) {
  size_t moves = 0;
  for (uint64_t seed = 1; seed <= 60; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    migration::Snapshot snapshot = AnyWanted(dice, 3, 3);
    Age(dice, snapshot, 3);
    for (migration::SnapshotEntry& entry : snapshot.entries) entry.may_go_dark = true;
    const std::vector<Reservation> layout = oracle::BestLayout(snapshot);
    const oracle::Optimum best = oracle::Judge(snapshot, layout);
    const Reoptimised result = Reoptimise(snapshot);
    const oracle::Optimum found = oracle::Judge(snapshot, result.reservations);
    EXPECT_EQ(std::tie(found.unserved, found.score), std::tie(best.unserved, best.score));
    // The oracle knows nothing of order, so its count stands only if nobody has to park or go dark.
    const migration::Objective reached = ObjectiveOfReaching(snapshot, layout);
    if (reached.outages > 0 || reached.moves != best.moves ||
        reached.disruptions != best.disruptions)
      continue;
    EXPECT_EQ(
        std::tuple(result.objective.outages, result.objective.disruptions, result.objective.moves),
        std::tuple(0, best.disruptions, best.moves));
    moves += best.moves;
  }
  EXPECT_GT(moves, 50);
}

TEST(Protection, NeverBoundsAboveTheOptimum) {
  int tight = 0;
  for (uint64_t seed = 1; seed <= 90; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    migration::Snapshot snapshot = AnyWanted(dice, 4, 3, std::nullopt, /*fixed_lasers=*/seed > 60);
    Age(dice, snapshot, 3);
    snapshot.entries[LightpathId(2)].request.pinned = dice.Percent(30);
    std::vector<LightpathId> served;
    for (const LightpathId id : snapshot.entries.ids()) {
      migration::SnapshotEntry& entry = snapshot.entries[id];
      entry.request.pinned |= !entry.active;
      if (!entry.request.pinned) served.push_back(id);
    }
    const migration::LightpathIndex lightpath_index(snapshot);
    const std::atomic<bool> never = false;
    planning::WorkBudget budget(never, planning::WorkBudget::kUnlimited);
    int64_t bound = 0;
    if (snapshot.goal == WindowGoal::kPack) {
      planning::protection::BoundChannels(migration::MigrationState(lightpath_index), served,
                                          budget, [&](int higher) { bound = higher; });
    } else {
      planning::protection::BoundChannelLinks(lightpath_index, served, INT64_MAX, budget,
                                              [&](int64_t higher) { bound = higher; });
    }
    const int64_t best = oracle::Judge(snapshot, oracle::BestLayout(snapshot)).score;
    EXPECT_LE(bound, best);
    tight += bound == best ? 1 : 0;
  }
  EXPECT_GT(tight, 30);
}

TEST(Protection, AvoidsTheTextbooksTrap) {
  migration::Snapshot snapshot(Built(Sketch("AB:1 BC:1 CD:1 AE:5 EF:5 FC:5 BG:5 GH:5 HD:5", 4)));
  AddEntry(snapshot, Ask("p", "AD", Protection::kDedicated));
  EXPECT_EQ(ExpectOptimal(snapshot).unserved.size(), 0);
}

TEST(Protection, PricesDedicatedAndLinkProtectionOnARing) {
  migration::Snapshot snapshot(Built(Sketch("AB BC CD DA DE", 8)));
  AddEntry(snapshot, Ask("p", "AB"), "AB @0", "DA CD BC @2");
  AddEntry(snapshot, Ask("q", "AB"), "AB @1", "DA CD BC @3");
  AddEntry(snapshot, Ask("r", "CD"), "CD @0", "BC AB DA @2");
  AddEntry(snapshot, Ask("bare", "DE", Protection::kNone), "DE @0");
  const migration::LightpathIndex lightpath_index(snapshot);
  const migration::MigrationState plan(lightpath_index);
  EXPECT_EQ(plan.usage().spare_channel_links, 2 * 7);
  EXPECT_EQ(planning::protection::PriceDedicatedBackups(plan), 2 * 9);
  const std::atomic<bool> never = false;
  planning::WorkBudget budget(never, planning::WorkBudget::kUnlimited);
  // Two channels on each other link for a cut of AB, and one on AB for a cut of CD.
  EXPECT_EQ(planning::protection::PriceLinkProtection(plan, budget).value().spare_channel_links,
            2 * (3 * 2 + 1));
}

TEST(Protection, RepeatsItselfUnderAWorkLimit) {
  Dice dice(3);
  migration::Snapshot snapshot(Built(RandomMesh(dice, 12, 10, 2, 40)));
  for (size_t i = 0; i < 60; ++i)
    AddEntry(snapshot, AnyRequest(dice, *snapshot.network, i, std::nullopt));
  const auto routes = [&] {
    std::vector<RoutePair> all;
    for (const Reservation& reservation :
         Reoptimise(snapshot, {.work_limit = 20'000'000}).reservations)
      all.push_back(RoutesOf(reservation));
    return all;
  };
  const std::vector<RoutePair> first = routes();
  EXPECT_GT(
      std::ranges::count_if(first, [](const RoutePair& each) { return !each.working.empty(); }),
      40);
  EXPECT_TRUE(first == routes());
}

}  // namespace
}  // namespace lightpath

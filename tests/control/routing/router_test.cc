#include "control/routing/router.h"

#include <algorithm>
#include <limits>

#include "tests/support/checks.h"
#include "tests/support/networks.h"
#include "tests/support/oracle.h"
#include "tests/support/routing_fixture.h"

namespace lightpath {
namespace {

class BruteForce {
 public:
  BruteForce(const RoutingFixture& fixture, const Demand& demand)
      : fixture_(fixture),
        demand_(demand),
        routes_(
            oracle::AllRoutes(*fixture.network, demand.source, demand.destination, demand.width)) {
    std::erase_if(routes_, [&](const Route& route) {
      const auto cut = [&](const Hop& hop) {
        return fixture.conditions.restrictions[LinkOf(hop.arc)].cut;
      };
      return !oracle::Obeys(*fixture.network, demand, route) || std::ranges::any_of(route, cut);
    });
  }

  bool Allows(const Route& working, const Route& backup) const {
    const auto known = [&](const Route& route) { return std::ranges::count(routes_, route) == 1; };
    return known(working) && Fits(working, {}, RouteRole::kWorking) &&
           (HasBackup(demand_.sharing.protection) ? known(backup) && Protects(working, backup)
                                                  : backup.empty());
  }

  // The working routes of all solutions.
  std::vector<Route> Workable() const {
    std::vector<Route> found;
    for (const Route& working : routes_) {
      if (!Fits(working, {}, RouteRole::kWorking)) continue;
      const auto protects = [&](const Route& backup) { return Protects(working, backup); };
      if (!HasBackup(demand_.sharing.protection) || std::ranges::any_of(routes_, protects)) {
        found.push_back(working);
      }
    }
    return found;
  }

 private:
  bool Fits(const Route& working, const Route& backup, RouteRole role) const {
    const Reservation mine{demand_.sharing, {working, backup}};
    return std::ranges::all_of(fixture_.held, [&](const Reservation& other) {
      return oracle::MayCoexist(*fixture_.network, mine, role, other);
    });
  }

  bool Protects(const Route& working, const Route& backup) const {
    return Fits(working, backup, RouteRole::kBackup) &&
           !oracle::ShareRisk(*fixture_.network, working, backup, demand_.sharing.node_diverse);
  }

  const RoutingFixture& fixture_;
  const Demand& demand_;
  std::vector<Route> routes_;
};

Demand RandomDemand(Dice& dice, const Network& network) {
  const size_t nodes = network.node_count();
  const size_t source = dice.Below(nodes);
  Demand demand{NodeId(source), NodeId((source + 1 + dice.Below(nodes - 1)) % nodes)};
  if (dice.Percent(60)) demand.sharing.protection = static_cast<Protection>(dice.Below(6));
  demand.sharing.two_way = dice.Percent(70);
  demand.width = dice.Percent(15) ? 2 : 1;
  if (dice.Percent(15)) demand.avoid = {RiskId(dice.Below(network.risk_count()))};
  if (dice.Percent(15)) demand.max_metres = static_cast<int64_t>(100 + dice.Below(200)) * 1000;
  for (int i = 0; i < 2 && dice.Percent(20); ++i) {
    const NodeId node(dice.Below(nodes));
    if (node != demand.source && node != demand.destination &&
        std::ranges::count(demand.via, node) == 0) {
      demand.via.push_back(node);
    }
  }
  demand.sharing.node_diverse = demand.via.empty() && dice.Percent(20);
  return demand;
}

TEST(Router, AgreesWithBruteForceOnSmallNetworks) {
  int accepted = 0;
  int refused = 0;
  for (uint64_t seed = 1; seed <= 700; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const size_t nodes = 4 + dice.Below(4);
    const size_t chords = 1 + dice.Below(5);
    NetworkSpec spec = RandomMesh(dice, nodes, chords, seed % 4, 2 + static_cast<int>(seed % 3));
    if (seed % 5 == 0) {
      // Puts the few usable channels across the boundary between two words.
      spec.grid.channels += 62;
      spec.reserved = {{0, 62}};
    }
    if (dice.Percent(30)) spec.links[0].reserved = {{0, 1}};
    if (seed > 400) AddFibreSwitches(dice, spec);
    RoutingFixture fixture(spec);
    if (dice.Percent(30))
      fixture.conditions.restrictions[dice.Pick(fixture.network->links())].cut = true;

    for (int i = 0; i < 16; ++i) {
      const Demand demand = RandomDemand(dice, *fixture.network);
      const routing::RoutingResult result = fixture.router.Find(demand);
      const BruteForce brute(fixture, demand);
      const std::vector<Route> workable = brute.Workable();
      ASSERT_FALSE(result.gave_up);
      ASSERT_EQ(static_cast<bool>(result), !workable.empty()) << "demand " << i;
      if (!result) {
        ASSERT_TRUE(RefusalOf(fixture.Why(demand)));
        ++refused;
        continue;
      }
      ASSERT_TRUE(brute.Allows(result.working, result.backup)) << "demand " << i;
      if (demand.sharing.protection == Protection::kNone && demand.max_metres == kAnyLength) {
        const auto cost = [&](const Route& r) {
          return std::pair(r.size(), Metres(*fixture.network, r));
        };
        ASSERT_EQ(cost(result.working), cost(std::ranges::min(workable, {}, cost)));
      }
      fixture.Hold(demand, result);
      ++accepted;
      if (dice.Percent(20)) {
        const size_t gone = dice.Below(fixture.held.size());
        fixture.held[gone] = {};
        fixture.ledger.Set(LightpathId(gone), {});
      }
    }
  }
  EXPECT_GT(accepted, 1500);
  EXPECT_GT(refused, 1500);
}

TEST(Router, TakesTheLowestChannelOnTheShortestRoute) {
  RoutingFixture fixture(Sketch("AB BC AC:99 AC2:50", 2));
  const Demand demand = fixture.Between("AC", Protection::kNone);
  for (const char* expected :
       {"AC2 @0", "AC2 @1", "AC @0", "AC @1", "AB BC @0", "AB BC @1", "blocked"}) {
    EXPECT_EQ(fixture.Place(demand), expected);
  }
}

TEST(Router, GivesOppositeOneWayLightpathsTheSameChannel) {
  RoutingFixture fixture(Sketch("AB", 1));
  for (const char* ends : {"AB", "BA"}) {
    Demand demand = fixture.Between(ends, Protection::kNone);
    demand.sharing.two_way = false;
    EXPECT_EQ(fixture.Place(demand), "AB @0");
  }
}

TEST(Router, SharesABackupOnlyIfNoOneRiskCutsBothWorkingRoutes) {
  for (const bool same_duct : {false, true}) {
    RoutingFixture fixture(
        Sketch(same_duct ? "AB:10:duct CD:10:duct AX CX XY YB YD" : "AB CD AX CX XY YB YD", 2));
    Demand first = fixture.Between("AB");
    first.avoid = {Network::RiskOf(fixture.network->FindLink("CD"))};
    EXPECT_EQ(fixture.Place(first), "AB @0 / AX XY YB @0");
    EXPECT_EQ(fixture.Place(fixture.Between("CD")),
              same_duct ? "CD @0 / CX XY YD @1" : "CD @0 / CX XY YD @0");
  }
}

TEST(Router, EscapesTheTrap) {
  RoutingFixture fixture(Sketch("SA AB BT SC:60 CD:60 DB:60 AE:60 EF:60 FT:61", 1));
  EXPECT_EQ(fixture.Place(fixture.Between("ST")), "SC CD DB BT @0 / SA AE EF FT @0");
}

TEST(Router, EscapesATrapThatOnlyRiskGroupsSet) {
  RoutingFixture fixture(Sketch("ST:1:x:y ST2:2:x:y ST3:50:x ST4:60:y", 1));
  EXPECT_EQ(fixture.Place(fixture.Between("ST")), "ST3 @0 / ST4 @0");
}

TEST(Router, SaysSoWhenItGivesUp) {
  NetworkSpec spec = Sketch("", 1);
  constexpr int kStages = 14;
  for (int i = 0; i <= kStages + 1; ++i)
    spec.nodes.push_back({std::string(1, static_cast<char>('A' + i))});
  for (int i = 0; i < kStages; ++i) {
    for (const char* side : {"x", "y"}) {
      spec.links.push_back({side + std::to_string(i),
                            spec.nodes[i].name,
                            spec.nodes[i + 1].name,
                            1,
                            {side + std::to_string(i)}});
    }
  }
  // Each link but one of the last stage is in both groups of an earlier stage, where the two routes
  // take one group each. So there is no pair, but only a search through all the sides can tell.
  Link free{"free", spec.nodes[kStages].name, spec.nodes[kStages + 1].name, 1};
  spec.links.push_back(free);
  for (int i = 0; i < kStages; ++i) {
    Link tied = free;
    tied.name = "tied" + std::to_string(i);
    tied.risk_groups = {"x" + std::to_string(i), "y" + std::to_string(i)};
    spec.links.push_back(tied);
  }
  RoutingFixture fixture(spec);
  EXPECT_TRUE(IsRefused(fixture.Why(fixture.Between("AP")), Reason::kSearchLimit));
}

TEST(Diagnosis, NamesTheBridge) {
  RoutingFixture fixture(Sketch("AB BC CA CD", 4));
  EXPECT_TRUE(
      IsRefused(fixture.Why(fixture.Between("AD")), Reason::kNoDiverseRoute, {.links = {"CD"}}));
}

TEST(Diagnosis, NamesTheDuct) {
  RoutingFixture fixture(Sketch("AB:10:duct AB2:10:duct", 4));
  EXPECT_TRUE(IsRefused(fixture.Why(fixture.Between("AB")), Reason::kNoDiverseRoute,
                        {.risk_groups = {"duct"}}));
}

TEST(Diagnosis, RefusesNodeDiversityInABowTieAndAcceptsLinkDiversity) {
  RoutingFixture fixture(Sketch("AB BX XA XC CD DX", 4));
  Demand demand = fixture.Between("AD");
  EXPECT_TRUE(Ok(fixture.Why(demand)));
  demand.sharing.node_diverse = true;
  EXPECT_TRUE(IsRefused(fixture.Why(demand), Reason::kNoDiverseRoute, {.nodes = {"X"}}));
}

TEST(Diagnosis, NamesTheFullLink) {
  RoutingFixture fixture(Sketch("AB BC CD", 1));
  fixture.Place(fixture.Between("BC", Protection::kNone));
  EXPECT_TRUE(IsRefused(fixture.Why(fixture.Between("AD", Protection::kNone)), Reason::kNoSpectrum,
                        {.links = {"BC"}}));
}

TEST(Diagnosis, TellsAMissingBackupFromAMissingWorkingRoute) {
  RoutingFixture fixture(Sketch("AB BC CA", 1));
  fixture.Place(fixture.Between("BC", Protection::kNone));
  EXPECT_TRUE(
      IsRefused(fixture.Why(fixture.Between("AB")), Reason::kNoBackupSpectrum, {.links = {"BC"}}));
}

TEST(Diagnosis, BlamesCutsConstraintsAndIslands) {
  RoutingFixture fixture(Sketch("AB BC XY", 1));
  Demand demand = fixture.Between("AC", Protection::kNone);
  demand.max_metres = 19'999;
  EXPECT_TRUE(IsRefused(fixture.Why(demand), Reason::kConstraints));
  demand.max_metres = 20'000;
  fixture.conditions.restrictions[fixture.network->FindLink("BC")].cut = true;
  EXPECT_TRUE(IsRefused(fixture.Why(demand), Reason::kLinksDown, {.links = {"BC"}}));
  EXPECT_TRUE(IsRefused(fixture.Why(fixture.Between("AX")), Reason::kNoRoute));
}

TEST(Router, KeepsOffLinksOfUnknownLengthUnderALimit) {
  RoutingFixture fixture(Sketch("AB:0 AC CB", 1));
  Demand demand = fixture.Between("AB", Protection::kNone);
  demand.max_metres = 50'000;
  EXPECT_EQ(fixture.Place(demand), "AC CB @0");
}

TEST(Diagnosis, NamesTheEndWhoseLinksAreAllReserved) {
  NetworkSpec spec = Sketch("AB BC", 2);
  spec.links[0].reserved = {{0, 2}};
  RoutingFixture fixture(spec);
  for (const char* ends : {"AC", "CA"}) {
    EXPECT_TRUE(IsRefused(fixture.Why(fixture.Between(ends)), Reason::kNoRoute, {.nodes = {"A"}}));
  }
}

}  // namespace
}  // namespace lightpath

#include "control/routing/policy.h"

#include <algorithm>
#include <set>

#include "tests/support/checks.h"
#include "tests/support/oracle.h"
#include "tests/support/routing_fixture.h"

namespace lightpath {
namespace {

std::vector<std::string> PlaceFour(const std::string& policy) {
  RoutingFixture fixture(Sketch("AB:90 AC CB AD DE EB", 1), routing::ParsePolicy(policy).value());
  std::vector<std::string> placed(4);
  for (std::string& route : placed) route = fixture.Place(fixture.Between("AB", Protection::kNone));
  return placed;
}

TEST(Policy, FixedAndAlternateRoutingKeepToTheirLists) {
  using testing::ElementsAre;
  EXPECT_THAT(PlaceFour("fixed"), ElementsAre("AB @0", "blocked", "blocked", "blocked"));
  EXPECT_THAT(PlaceFour("alternate:2"), ElementsAre("AB @0", "AC CB @0", "blocked", "blocked"));
  EXPECT_THAT(PlaceFour("alternate:2:km"),
              ElementsAre("AC CB @0", "AD DE EB @0", "blocked", "blocked"));
  EXPECT_THAT(PlaceFour("adaptive"), ElementsAre("AB @0", "AC CB @0", "AD DE EB @0", "blocked"));
}

TEST(Policy, AFixedRouteThatIsCutOrAvoidedIsNotCalledFull) {
  RoutingFixture fixture(Sketch("AB AC CB", 1), routing::ParsePolicy("fixed").value());
  Demand demand = fixture.Between("AB", Protection::kNone);
  fixture.conditions.restrictions[LinkId(0)].cut = true;
  EXPECT_TRUE(IsRefused(fixture.Why(demand), Reason::kLinksDown, {.links = {"AB"}}));
  demand.avoid = {RiskId(0)};
  EXPECT_TRUE(IsRefused(fixture.Why(demand), Reason::kConstraints));
}

TEST(Policy, ARefusalNamesTheSearchLimitIfTheListOfRoutesWasCutShort) {
  // The second route has 14 hops. Before it come the millions of paths into a clique that hangs on
  // the source, all of them dead ends.
  std::string links = "ST Sa ab bc cd de ef fg gh hi ij jk kl lm mT SA";
  for (char one = 'A'; one <= 'K'; ++one) {
    for (char other = 'A'; other < one; ++other) links += {' ', one, other};
  }
  RoutingFixture fixture(Sketch(links, 1), routing::ParsePolicy("alternate:2").value());
  const Demand demand = fixture.Between("ST", Protection::kNone);
  EXPECT_EQ(fixture.Place(demand), "ST @0");
  EXPECT_TRUE(IsRefused(fixture.Why(demand), Reason::kSearchLimit));
}

TEST(Policy, ListsTheShortestPathsThatBruteForceFinds) {
  for (uint64_t seed = 1; seed <= 50; ++seed) {
    Dice dice(seed);
    const auto network = Built(RandomMesh(dice, 7, 5, 0, 1));
    std::vector<int64_t> all;
    for (const Route& route : oracle::AllRoutes(*network, NodeId(0), NodeId(3), 1))
      all.push_back(Metres(*network, route));
    std::ranges::sort(all);
    all.resize(std::min<size_t>(all.size(), 8));
    routing::RouteTable table(*network, 8, routing::Metric::kLength);
    std::vector<int64_t> listed;
    for (const Path& path : table.Between(NodeId(0), NodeId(3)).paths) {
      listed.push_back(0);
      for (const ArcId arc : path) listed.back() += network->metres(arc);
    }
    EXPECT_EQ(listed, all);
  }
}

TEST(Policy, ChoosesChannelsByHowMuchTheyAreUsedElsewhere) {
  const auto choose = [](const std::string& policy) {
    RoutingFixture fixture(Sketch("AB BC CD", 4), routing::ParsePolicy(policy).value());
    const Demand demand = fixture.Between("AB", Protection::kNone);
    for (const auto& [arc, channel] : {std::pair(2, 0), {2, 2}, {4, 2}, {2, 3}}) {
      fixture.Hold(demand, {{{ArcId(arc), {static_cast<uint16_t>(channel), 1}}}});
    }
    std::set<int> channels;
    for (int i = 0; i < 50; ++i)
      channels.insert(fixture.router.Find(demand).working.front().slot.channel);
    return channels;
  };
  EXPECT_EQ(choose("adaptive:first-fit"), std::set{0});
  EXPECT_EQ(choose("adaptive:least-used"), std::set{1});
  EXPECT_EQ(choose("adaptive:most-used"), std::set{2});
  EXPECT_EQ(choose("adaptive:random"), (std::set{0, 1, 2, 3}));
}

TEST(Policy, TheDefaultTakesTheShortestRouteUntilItFillsUp) {
  RoutingFixture fixture(Sketch("AB AC CB", 40), routing::kDefaultPolicy);
  int direct = 0;
  while (fixture.Place(fixture.Between("AB", Protection::kNone)).starts_with("AB")) ++direct;
  EXPECT_GE(direct, 10);
  EXPECT_LT(direct, 40);
}

TEST(Policy, TheDefaultFillsAGapThatFitsBeforeItSplitsALargerOne) {
  NetworkSpec spec = Sketch("AB", 32);
  spec.grid = {32, spec.grid.start_mhz, 12'500, true};
  spec.links[0].reserved = {{5, 1}, {10, 1}};
  RoutingFixture fixture(spec, routing::kDefaultPolicy);
  Demand demand = fixture.Between("AB", Protection::kNone);
  demand.width = 4;
  EXPECT_EQ(fixture.Place(demand), "AB @6");
}

TEST(Policy, NamesAreReadBackAndMistakesExplained) {
  for (const char* name : {"priced", "priced:first-fit", "fixed:km:random", "alternate:5:hops:snug",
                           "adaptive:most-used"}) {
    EXPECT_EQ(routing::NameOf(routing::ParsePolicy(name).value()), name);
  }
  for (const char* name :
       {"", "best", "alternate", "alternate:0", "adaptive:km", "fixed:random:km", "priced:"}) {
    EXPECT_TRUE(IsInvalid(routing::ParsePolicy(name), "policy")) << name;
  }
}

}  // namespace
}  // namespace lightpath

#include <algorithm>

#include "control/optics/modes.h"
#include "control/spectrum/request.h"
#include "tests/support/checks.h"
#include "tests/support/oracle.h"
#include "tests/support/routing_fixture.h"

namespace lightpath {
namespace {

Demand DemandFor(const RoutingFixture& fixture, const std::string& ends, const Signal& signal,
                 Protection protection = Protection::kNone) {
  Demand demand = fixture.Between(ends, protection);
  EXPECT_TRUE(Ok(ResolveModes(*fixture.network, signal, demand)));
  return demand;
}

TEST(Optics, EachRouteTakesTheNarrowestModeThatReaches) {
  RoutingFixture fixture(WithModes(Sketch("AB:90 AC:100 CB:100", 16)));
  const routing::RoutingResult pair =
      fixture.router.Find(DemandFor(fixture, "AB", {100}, Protection::kDedicated));
  EXPECT_EQ(pair.working.front().slot.width, 2);
  EXPECT_EQ(pair.backup.front().slot.width, 3);
  EXPECT_EQ(ModeOf(*fixture.network, {.signal = {100}}, pair.working)->name, "short");
  EXPECT_EQ(ModeOf(*fixture.network, {.signal = {100}}, pair.backup)->name, "long");
  EXPECT_EQ(fixture.router.Find(DemandFor(fixture, "AB", {200})).working.front().slot.width, 4);
  EXPECT_EQ(fixture.router.Find(DemandFor(fixture, "AB", {.width_mhz = 60'000}))
                .working.front()
                .slot.width,
            5);
}

TEST(Optics, NamesWhatTheNetworkCannotCarry) {
  const auto resolve = [](const NetworkSpec& spec, const Signal& signal) {
    Demand demand;
    return ResolveModes(*Built(spec), signal, demand);
  };
  const NetworkSpec fixed = Sketch("AB", 8);
  EXPECT_TRUE(IsInvalid(resolve(fixed, {100}), "no modes"));
  EXPECT_TRUE(IsInvalid(resolve(fixed, {.width_mhz = 75'000}), "wider than a channel"));
  EXPECT_TRUE(IsInvalid(resolve(fixed, {.centre_mhz = 191'375'000}), "no slot"));
  EXPECT_TRUE(IsInvalid(resolve(WithModes(fixed), {400}), "no mode carries 400"));
  EXPECT_TRUE(IsInvalid(resolve(WithModes(fixed), {.width_mhz = 12'500}), "no mode fits"));
  EXPECT_TRUE(IsInvalid(resolve(WithModes(fixed), {-1}), "rate_gbps"));
}

TEST(Optics, RegeneratesOnlyWhereNoModeReachesAndSaysWhenNoneIsLeft) {
  NetworkSpec spec = WithModes(Sketch("AB:200 BC:40 CD:200 DE:300", 16));
  spec.nodes[1].regenerators.count = 1;
  RoutingFixture fixture(spec);
  EXPECT_EQ(fixture.Place(DemandFor(fixture, "AC", {100})), "AB BC @0");
  EXPECT_EQ(fixture.Place(DemandFor(fixture, "AD", {100})), "AB regenerator-1@3 BC CD @3");
  EXPECT_TRUE(IsRefused(fixture.Why(DemandFor(fixture, "AD", {100})), Reason::kNoSpectrum,
                        {.nodes = {"B"}}));
  EXPECT_TRUE(IsRefused(fixture.Why(DemandFor(fixture, "DE", {100})), Reason::kOutOfReach));
}

TEST(Optics, BlamesTheLinkOnWhichAFixedFrequencyIsOutOfRange) {
  NetworkSpec spec = Sketch("AB BC", 8);
  spec.links[1].usable = {191'525'000, 192'000'000};
  RoutingFixture fixture(spec);
  EXPECT_TRUE(IsRefused(fixture.Why(DemandFor(fixture, "AC", {.centre_mhz = 191'400'000})),
                        Reason::kConstraints, {.links = {"BC"}}));
}

TEST(Optics, AConverterShiftsNoFurtherThanItsRange) {
  for (const uint64_t range : {100'000, 150'000}) {
    NetworkSpec spec = Sketch("AB BC", 4);
    spec.links[0].reserved = {{1, 3}};
    spec.links[1].reserved = {{0, 3}};
    spec.nodes[1].converters = {1, range};
    RoutingFixture fixture(spec);
    EXPECT_EQ(fixture.Place(fixture.Between("AC", Protection::kNone)),
              range == 150'000 ? "AB converter-1@3 BC @0" : "blocked");
  }
}

TEST(Optics, APoolMayBeLargerThanTheGrid) {
  NetworkSpec spec = WithModes(Sketch(
      "AB:200 BC:200 DB:200 BE:200 FB:200 BG:200 HB:200 BI:200 JB:200 BK:200 LB:200 BM:200", 4));
  spec.nodes[1].regenerators.count = 5;
  RoutingFixture fixture(spec);
  for (const char* ends : {"AC", "DE", "FG", "HI"})
    EXPECT_NE(fixture.Place(DemandFor(fixture, ends, {100})), "blocked");
  EXPECT_EQ(fixture.Place(DemandFor(fixture, "JK", {100})), "JB regenerator-5@0 BK @0");
  EXPECT_EQ(fixture.Place(DemandFor(fixture, "LM", {100})), "blocked");
}

// The routes meet at X. The backup must be regenerated there, so the working route must not be.
TEST(Optics, TwoRoutesThatWantOneRegeneratorAreGivenOneEach) {
  for (const std::string pools : {"XP", "XQ"}) {
    NetworkSpec spec = Sketch("AX:95 XB:95 AP:45 PX:10 XQ:10 QB:45", 2);
    spec.modes = {{"m", 100, 50'000, 100}};
    for (Node& node : spec.nodes) node.regenerators.count = pools.find(node.name) != pools.npos;
    RoutingFixture fixture(spec);
    Demand demand = DemandFor(fixture, "AB", {}, Protection::kDedicated);
    demand.avoid_unless_backup = {Network::RiskOf(LinkId(0)), Network::RiskOf(LinkId(1))};
    const routing::RoutingResult pair = fixture.router.Find(demand);
    ASSERT_TRUE(pair) << pools;
    EXPECT_FALSE(oracle::Collide(pair.working, true, pair.backup, true));
  }
}

// Every cheap walk goes out to the node and comes back the same way. The only route leaves it by a
// long chain, and the mesh has far too many paths to enumerate.
TEST(Optics, ARouteThroughAGivenNodeIsFoundAmongVeryManyWalks) {
  NetworkSpec spec = Torus(8, 8, 1);
  spec.modes = {{"m", 100, 50'000, 400}};
  for (Node& node : spec.nodes) node.regenerators.count = 1;
  std::string last = "N9";
  for (int i = 0; i <= 12; ++i) {
    const std::string next = i < 12 ? fmt::format("C{}", i) : "N36";
    if (i < 12) spec.nodes.push_back({next});
    spec.links.push_back({last + next, last, next, 10});
    last = next;
  }
  RoutingFixture fixture(spec);
  const LightpathRequest request{.name = "p",
                                 .source = "N0",
                                 .destination = "N2",
                                 .protection = Protection::kNone,
                                 .constraints = {.via_nodes = {"C1"}}};
  const Demand demand = DemandOf(*fixture.network, request);
  const Route route = fixture.router.Find(demand).working;
  ASSERT_FALSE(route.empty());
  EXPECT_TRUE(oracle::Obeys(*fixture.network, demand, route));
  EXPECT_TRUE(oracle::CanBeLit(*fixture.network, request, route));
  EXPECT_EQ(oracle::Risks(*fixture.network, route, true).size(), 2 * route.size() - 1);
}

size_t RelaysOn(const Route& route) {
  return std::ranges::count(route, true, [](const Hop& hop) { return hop.relay.valid(); });
}

// Compares the router's answer to one request with brute force, and reserves it. Returns how many
// relays it uses.
size_t CheckAndHold(RoutingFixture& fixture, const LightpathRequest& request, bool complete) {
  const Network& network = *fixture.network;
  const Demand demand = DemandOf(network, request);
  const std::vector<Route> all = oracle::AllLitRoutes(network, request);
  const auto fits = [&](const Reservation& mine, RouteRole role) {
    return std::ranges::all_of(fixture.held, [&](const Reservation& other) {
      return oracle::MayCoexist(network, mine, role, other);
    });
  };
  const auto protects = [&](const Route& working, const Route& backup) {
    return !oracle::ShareRisk(network, working, backup, false) &&
           !oracle::Collide(working, true, backup, true) &&
           fits({demand.sharing, {working, backup}}, RouteRole::kBackup);
  };
  const routing::RoutingResult found = fixture.router.Find(demand);
  size_t fewest = SIZE_MAX;
  for (const Route& working : all) {
    const auto is_backup = [&](const Route& backup) { return protects(working, backup); };
    if (RelaysOn(working) < fewest && fits({demand.sharing, {working}}, RouteRole::kWorking) &&
        (!HasBackup(request.protection) || (!found && std::ranges::any_of(all, is_backup)))) {
      fewest = RelaysOn(working);
    }
  }
  if (!found) {
    EXPECT_TRUE(!complete || fewest == SIZE_MAX) << "a route was missed";
    EXPECT_FALSE(fixture.Why(demand).ok());
    return 0;
  }
  EXPECT_EQ(std::ranges::count(all, found.working), 1) << LinksAndChannel(network, found.working);
  EXPECT_TRUE(fits({demand.sharing, {found.working}}, RouteRole::kWorking));
  if (HasBackup(request.protection)) {
    EXPECT_EQ(std::ranges::count(all, found.backup), 1) << LinksAndChannel(network, found.backup);
    EXPECT_TRUE(protects(found.working, found.backup));
  } else if (complete) {
    EXPECT_EQ(RelaysOn(found.working), fewest);
  }
  fixture.Hold(demand, found);
  return RelaysOn(found.working) + RelaysOn(found.backup);
}

TEST(Optics, AgreesWithBruteForceUnderEveryPolicy) {
  const std::vector<std::string> policies = {"priced", "adaptive", "adaptive:random",
                                             "priced:most-used", "alternate:2:km:least-used"};
  size_t relays = 0;
  size_t relays_for_noise = 0;
  for (uint64_t seed = 1; seed <= 400; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    NetworkSpec spec = RandomMesh(dice, 4 + dice.Below(2), 1 + dice.Below(2), dice.Below(2), 4);
    EquipAtRandom(dice, spec);
    const routing::Policy policy = routing::ParsePolicy(dice.Pick(policies)).value();
    RoutingFixture fixture(spec, policy);
    for (int i = 0; i < 12; ++i) {
      const Node& source = dice.Pick(spec.nodes);
      const Node& destination = dice.Pick(spec.nodes);
      LightpathRequest request{"p", source.name, destination.name,
                               static_cast<Protection>(dice.Below(6))};
      if (dice.Percent(40)) request.protection = Protection::kNone;
      request.unidirectional = dice.Percent(30);
      request.signal = RandomSignal(dice, spec);
      const auto port = [&](const Node& node) {
        return node.add_drop_groups.empty() ? "" : dice.Pick(node.add_drop_groups).ports.front();
      };
      request.source_port = port(source);
      request.destination_port = port(destination);
      if (!CheckRequest(*fixture.network, request, Network::Unknown::kRefuse).ok()) continue;
      (spec.line_system ? relays_for_noise : relays) += CheckAndHold(
          fixture, request, policy.algorithm != routing::Policy::Algorithm::kAlternate);
    }
  }
  EXPECT_GT(relays, 100);
  EXPECT_GT(relays_for_noise, 50);
}

}  // namespace
}  // namespace lightpath

// Routing for lightpaths whose ends cannot be retuned, or take time to retune.
#include "control/optics/tuning.h"

#include <algorithm>
#include <map>
#include <set>

#include <gmock/gmock.h>

#include "control/optics/modes.h"
#include "control/routing/port_assignment.h"
#include "control/routing/restoration.h"
#include "control/spectrum/request.h"
#include "control/spectrum/reservation_rules.h"
#include "tests/support/checks.h"
#include "tests/support/oracle.h"
#include "tests/support/routing_fixture.h"

namespace lightpath {
namespace {

using testing::HasSubstr;

Demand TunedDemand(const RoutingFixture& fixture, const std::string& ends, Retuning retuning,
                   Protection protection = Protection::kShared, const Signal& signal = {}) {
  Demand demand = fixture.Between(ends, protection);
  demand.retuning = retuning;
  EXPECT_TRUE(Ok(ResolveModes(*fixture.network, signal, demand)));
  return demand;
}

// Sets some channels of a link aside for good.
NetworkSpec Reserving(NetworkSpec spec, const std::map<std::string, Slot>& reserved) {
  for (Link& link : spec.links) {
    if (reserved.contains(link.name)) link.reserved = {reserved.at(link.name)};
  }
  return spec;
}

TEST(Tuning, BothRoutesTakeOneChannelUnderEveryPolicy) {
  for (const char* policy : {"priced", "adaptive", "fixed", "alternate:3"}) {
    RoutingFixture fixture(Reserving(Sketch("AB AC CB", 4), {{"CB", {0, 2}}}),
                           routing::ParsePolicy(policy).value());
    EXPECT_EQ(fixture.Place(TunedDemand(fixture, "AB", Retuning::kFixed)), "AB @2 / AC CB @2");
    EXPECT_EQ(fixture.Place(TunedDemand(fixture, "AB", Retuning::kExternal)), "AB @0 / AC CB @3");
  }
}

TEST(Tuning, ChoosesTheChannelOnWhichTheBackupShares) {
  RoutingFixture fixture(Reserving(Sketch("AB AE EF FG GB CD CE GD", 96), {{"AB", {0, 5}}}),
                         routing::kDefaultPolicy);
  EXPECT_EQ(fixture.Place(TunedDemand(fixture, "AB", Retuning::kFixed)), "AB @5 / AE EF FG GB @5");
  EXPECT_EQ(fixture.Place(TunedDemand(fixture, "CD", Retuning::kFixed)), "CD @5 / CE EF FG GD @5");
}

TEST(Tuning, BothRoutesHaveTheWidthThatTheLongerNeeds) {
  RoutingFixture fixture(WithModes(Sketch("AB:90 AC:100 CB:100", 16)));
  const routing::RoutingResult pair = fixture.router.Find(
      TunedDemand(fixture, "AB", Retuning::kOnReroute, Protection::kOnePlusOne, {100}));
  ASSERT_TRUE(pair);
  EXPECT_EQ(pair.working.front().slot, (Slot{0, 3}));
  EXPECT_EQ(pair.backup.front().slot, (Slot{0, 3}));
}

TEST(Tuning, FindsItsWayRoundATrapOnTheOnlyChannelThatHasAPair) {
  RoutingFixture fixture(
      Reserving(Sketch("AB:1 BC:1 CD:1 AE:5 EF:5 FC:5 BG:5 GH:5 HD:5", 70), {{"GH", {0, 69}}}));
  EXPECT_EQ(fixture.Place(TunedDemand(fixture, "AD", Retuning::kFixed)),
            "AB BG GH HD @69 / AE EF FC CD @69");
}

TEST(Tuning, SaysSoWhenItGivesUpOnTooManySlots) {
  // Each of the two long routes is open on a different half of the grid.
  RoutingFixture fixture(
      Reserving(Sketch("AC CD DB AE EF FB", 600), {{"CD", {0, 300}}, {"EF", {300, 300}}}));
  EXPECT_TRUE(
      IsRefused(fixture.Why(TunedDemand(fixture, "AB", Retuning::kFixed)), Reason::kSearchLimit));
}

TEST(Tuning, ARefusalNamesTheLackOfACommonFrequency) {
  const NetworkSpec triangle = Sketch("AB AC CB", 2);
  RoutingFixture never(Reserving(triangle, {{"AB", {0, 1}}, {"CB", {1, 1}}}));
  absl::Status why = never.Why(TunedDemand(never, "AB", Retuning::kFixed));
  EXPECT_TRUE(IsRefused(why, Reason::kConstraints, {.links = {"AB", "CB"}}));
  EXPECT_THAT(std::string(why.message()), HasSubstr("cannot be retuned"));

  RoutingFixture busy(Reserving(triangle, {{"CB", {1, 1}}}));
  EXPECT_EQ(busy.Place(busy.Between("AB", Protection::kNone)), "AB @0");
  why = busy.Why(TunedDemand(busy, "AB", Retuning::kOnReroute, Protection::kOnePlusOne));
  EXPECT_TRUE(IsRefused(why, Reason::kNoBackupSpectrum, {.links = {"AB", "CB"}}));
  EXPECT_THAT(std::string(why.message()), HasSubstr("one laser feeds both"));

  RoutingFixture spur(Sketch("AB BC CD DB", 2));
  EXPECT_TRUE(IsRefused(spur.Why(TunedDemand(spur, "AC", Retuning::kFixed)),
                        Reason::kNoDiverseRoute, {.links = {"AB"}}));
}

TEST(Tuning, AConvertedRouteMustConvertBack) {
  NetworkSpec spec = Reserving(Sketch("AB BC CD", 2), {{"AB", {0, 1}}, {"BC", {1, 1}}});
  spec.nodes[1].converters.count = 1;
  RoutingFixture one(spec);
  EXPECT_THAT(
      std::string(one.Why(TunedDemand(one, "AD", Retuning::kFixed, Protection::kNone)).message()),
      HasSubstr("at both ends"));
  spec.nodes[2].converters.count = 1;
  RoutingFixture two(spec);
  EXPECT_EQ(two.Place(TunedDemand(two, "AD", Retuning::kFixed, Protection::kRestorable)),
            "AB converter-1@0 BC converter-1@1 CD @1");
}

TEST(Tuning, ANewBackupKeepsTheWorkingRoutesChannel) {
  RoutingFixture fixture(
      Reserving(Sketch("AB AC CB AD DE EB", 4), {{"AB", {0, 2}}, {"CB", {2, 1}}}));
  Demand demand = TunedDemand(fixture, "AB", Retuning::kFixed, Protection::kNone);
  EXPECT_EQ(fixture.Place(demand), "AB @2");
  demand.sharing.protection = Protection::kShared;
  const Route backup = fixture.router.FindBackup(demand, fixture.held[0][RouteRole::kWorking]);
  EXPECT_EQ(LinksAndChannel(*fixture.network, backup), "AD DE EB @2");
}

TEST(Tuning, RetunableEndsPreferTheWorkingChannelOnlyAtEqualCost) {
  for (const routing::Policy& policy : {routing::Policy(), routing::kDefaultPolicy}) {
    const auto place = [&](const std::map<std::string, Slot>& reserved, Retuning retuning) {
      RoutingFixture fixture(Reserving(Sketch("AB AC CB AD DE EB", 32), reserved), policy);
      return fixture.Place(TunedDemand(fixture, "AB", retuning, Protection::kDedicated));
    };
    const std::map<std::string, Slot> open = {{"AB", {0, 9}}};
    EXPECT_EQ(place(open, Retuning::kExternal), "AB @9 / AC CB @0");
    EXPECT_EQ(place(open, Retuning::kManaged), "AB @9 / AC CB @9");
    EXPECT_EQ(place({{"AB", {0, 9}}, {"CB", {9, 1}}}, Retuning::kManaged), "AB @9 / AC CB @0");
  }
}

TEST(Tuning, ADemandThatIsHeldToOneSlotIgnoresTheWorkingRoutes) {
  RoutingFixture fixture(WithModes(Sketch("AB:90 AC:100 CB:100", 16)));
  Demand demand = TunedDemand(fixture, "AB", Retuning::kManaged, Protection::kDedicated, {100});
  const routing::RoutingResult pair = fixture.router.Find(demand);
  // No slot of the working route's width has the backup's centre.
  KeepTuning(*fixture.network, pair.backup, demand);
  EXPECT_EQ(fixture.router.FindBackup(demand, pair.working), pair.backup);
}

TEST(Tuning, ADetourKeepsOrPrefersTheWorkingChannel) {
  const auto detour = [](const std::map<std::string, Slot>& reserved, Retuning retuning) {
    NetworkSpec spec = Reserving(Sketch("AB AC CB AD DE EB", 4), reserved);
    spec.nodes[0].add_drop_groups = {{"g", {"g1"}}};
    RoutingFixture fixture(spec);
    Demand demand = TunedDemand(fixture, "AB", retuning, Protection::kRestorable);
    // Without the group, the detour has no cell in common with the working route.
    if (retuning == Retuning::kFixed)
      demand.sharing.add_group = fixture.network->GroupAt(demand.source, "g1");
    EXPECT_EQ(fixture.Place(demand), "AB @2");
    fixture.conditions.restrictions[fixture.network->FindLink("AB")].cut = true;
    if (retuning == Retuning::kFixed)
      KeepTuning(*fixture.network, fixture.held[0][RouteRole::kWorking], demand);
    routing::DetourGroup group(fixture.router, 1'000'000);
    group.Add({fixture.router.ledger(), LightpathId(0), demand, 0});
    return LinksAndChannel(*fixture.network, group.Plan()[0]);
  };
  const std::map<std::string, Slot> open = {{"AB", {0, 2}}};
  const std::map<std::string, Slot> taken = {{"AB", {0, 2}}, {"CB", {2, 1}}};
  EXPECT_EQ(detour(open, Retuning::kExternal), "AC CB @0");
  EXPECT_EQ(detour(open, Retuning::kManaged), "AC CB @2");
  EXPECT_EQ(detour(taken, Retuning::kManaged), "AC CB @0");
  EXPECT_EQ(detour(taken, Retuning::kFixed), "AD DE EB @2");
}

TEST(Tuning, GivenRoutesMustObeyTheRuleButStoredOnesNeedNot) {
  RoutingFixture fixture(Reserving(Sketch("AB AC CB", 4), {{"AB", {0, 1}}}));
  const routing::RoutingResult found = fixture.router.Find(fixture.Between("AB"));
  const RoutePair routes{found.working, found.backup};
  const auto check = [&](Retuning retuning) {
    return CheckNewReservation(fixture.ledger, fixture.conditions, LightpathId(0),
                               TunedDemand(fixture, "AB", retuning), routes);
  };
  EXPECT_TRUE(Ok(check(Retuning::kManaged)));
  EXPECT_TRUE(Fails(check(Retuning::kFixed), absl::StatusCode::kFailedPrecondition,
                    "its backup differs from its working route in frequency"));
  const Demand fixed = TunedDemand(fixture, "AB", Retuning::kFixed);
  EXPECT_TRUE(Ok(CheckReservation(*fixture.network, fixed, ReservationOf(fixed.sharing, routes))));
}

TEST(Tuning, TriesOnePortOfEachKindWithTranspondersFirst) {
  NetworkSpec spec = Sketch("AB", 4);
  spec.nodes[0].fixed_frequency = true;
  spec.nodes[0].add_drop_groups = {{"g", {"g1", "g2", "g3", "g4"}}, {"h", {"h1", "h2"}}};
  spec.transponders = {{.name = "t", .node = "A", .ports = {{"1", "g3"}, {"2", "g4"}}}};
  const auto network = Built(spec);
  Ports ports(*network);
  const auto tried = [&] {
    LightpathRequest request{"p", "A", "B"};
    Demand demand = DemandOf(*network, request);
    std::string all;
    const auto note = [&](const Demand& with_ports) {
      all += request.source_port + (with_ports.retuning == Retuning::kFixed ? ":fixed " : " ");
      return false;
    };
    const auto any_port = [](NodeId, const std::string&, Sides) { return true; };
    EXPECT_FALSE(
        routing::AssignPorts(*network, ports, {}, any_port, request, demand, note).value());
    return all;
  };
  EXPECT_EQ(tried(), "g3 g1:fixed h1:fixed ");
  for (const char* port : {"g1", "g2", "g3"}) ports.Take(network->FindNode("A"), port, {});
  EXPECT_EQ(tried(), "g4 h1:fixed ");
}

// Every route with one slot at both ends, in any mode that reaches, listed by that slot.
std::map<Slot, std::vector<Route>> RoutesBySlot(const Network& network, LightpathRequest request) {
  std::set<uint64_t> widths = {request.signal.width_mhz};
  if (request.signal.width_mhz == 0 && network.grid().flexible && !network.modes().empty()) {
    widths.clear();
    for (const Mode& mode : network.modes()) widths.insert(mode.width_mhz);
  }
  // The oracle does not follow reserved spectrum through relays, so that is checked here.
  NetworkSpec spec = network.Spec();
  for (Link& link : spec.links) link.reserved.clear();
  const auto unreserved = Built(std::move(spec));
  const auto is_reserved = [&](const Hop& hop) { return network.reserved().HasAny(hop, true); };
  std::map<Slot, std::vector<Route>> by_slot;
  for (const uint64_t width : widths) {
    request.signal.width_mhz = width;
    for (Route& route : oracle::AllLitRoutes(*unreserved, request)) {
      if (route.front().slot == route.back().slot && std::ranges::none_of(route, is_reserved))
        by_slot[route.front().slot].push_back(std::move(route));
    }
  }
  return by_slot;
}

struct TuningTally {
  int refused_for_tuning = 0;
  int relayed = 0;
  int widened = 0;
};

// Compares the router's answer to one request with brute force, and reserves it.
void CompareAndHold(RoutingFixture& fixture, const LightpathRequest& request, bool complete,
                    TuningTally& tally) {
  const Network& network = *fixture.network;
  Demand demand = DemandOf(network, request);
  const auto fits = [&](const Reservation& mine, RouteRole role) {
    return std::ranges::all_of(fixture.held, [&](const Reservation& other) {
      return oracle::MayCoexist(network, mine, role, other);
    });
  };
  const auto works = [&](const Route& working) {
    return fits({demand.sharing, {working}}, RouteRole::kWorking);
  };
  const auto protects = [&](const Route& working, const Route& backup) {
    const auto serves_both = [&](const Mode& mode) {
      return Suits(network, mode, request, working, Quality::kHeeded) &&
             Suits(network, mode, request, backup, Quality::kHeeded);
    };
    return !oracle::ShareRisk(network, working, backup, false) &&
           !oracle::Collide(working, true, backup, true) &&
           fits({demand.sharing, {working, backup}}, RouteRole::kBackup) &&
           (network.modes().empty() || std::ranges::any_of(network.modes(), serves_both));
  };
  std::map<Slot, std::vector<Route>> by_slot = RoutesBySlot(network, request);
  const routing::RoutingResult found = fixture.router.Find(demand);
  if (!found) {
    ASSERT_FALSE(found.gave_up);
    for (const auto& [slot, routes] : by_slot) {
      for (const Route& working : routes) {
        const auto is_backup = [&](const Route& backup) { return protects(working, backup); };
        ASSERT_FALSE(complete && works(working) &&
                     (!HasBackup(request.protection) || std::ranges::any_of(routes, is_backup)))
            << "missed " << LinksAndChannel(network, working);
      }
    }
    const std::string why(fixture.Why(demand).message());
    demand.retuning = Retuning::kExternal;
    if (fixture.router.Find(demand)) {
      EXPECT_THAT(why, HasSubstr("cannot be retuned"));
      ++tally.refused_for_tuning;
    }
    return;
  }
  const std::vector<Route>& routes = by_slot[found.working.front().slot];
  ASSERT_EQ(std::ranges::count(routes, found.working), 1)
      << LinksAndChannel(network, found.working);
  ASSERT_TRUE(works(found.working));
  const bool narrowest = oracle::CanBeLit(network, request, found.working);
  if (HasBackup(request.protection)) {
    ASSERT_EQ(std::ranges::count(routes, found.backup), 1)
        << LinksAndChannel(network, found.backup);
    ASSERT_TRUE(protects(found.working, found.backup));
  }
  // One of the routes needs the width that they have, unless noise leaves each a different mode.
  EXPECT_TRUE(narrowest || (network.quality() != nullptr && !found.backup.empty()) ||
              (!found.backup.empty() && oracle::CanBeLit(network, request, found.backup)));
  tally.widened += narrowest ? 0 : 1;
  tally.relayed += routing::RelayCount(found.working) + routing::RelayCount(found.backup) > 0;
  fixture.Hold(demand, found);
}

TEST(Tuning, AgreesWithBruteForceUnderEveryPolicy) {
  const std::vector<std::string> policies = {"priced", "adaptive", "adaptive:random",
                                             "priced:most-used", "alternate:64:km:least-used"};
  TuningTally tally;
  for (uint64_t seed = 1; seed <= 900; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const bool equipped = seed % 2 == 0;
    const size_t nodes = 4 + dice.Below(equipped ? 2 : 4);
    const size_t chords = 1 + dice.Below(equipped ? 2 : 5);
    NetworkSpec spec = RandomMesh(dice, nodes, chords, dice.Below(3), 4);
    if (equipped) EquipAtRandom(dice, spec);
    for (Node& node : spec.nodes) node.fixed_frequency = true;
    for (Link& link : spec.links) {
      if (dice.Percent(30)) link.reserved = {{static_cast<uint16_t>(dice.Below(4)), 1}};
    }
    const routing::Policy policy = routing::ParsePolicy(dice.Pick(policies)).value();
    RoutingFixture fixture(spec, policy);
    for (int i = 0; i < 12; ++i) {
      SCOPED_TRACE(i);
      const Node& source = dice.Pick(spec.nodes);
      const Node& destination = dice.Pick(spec.nodes);
      LightpathRequest request{"p", source.name, destination.name};
      if (dice.Percent(60)) request.protection = static_cast<Protection>(dice.Below(6));
      request.unidirectional = dice.Percent(30);
      request.signal = RandomSignal(dice, spec);
      const auto port = [&](const Node& node) {
        return node.add_drop_groups.empty() ? "" : dice.Pick(node.add_drop_groups).ports.front();
      };
      request.source_port = port(source);
      request.destination_port = port(destination);
      if (!CheckRequest(*fixture.network, request, Network::Unknown::kRefuse).ok()) continue;
      // The listed paths are all the paths, but each gets only its best choice of relays.
      const bool complete = policy.algorithm != routing::Policy::Algorithm::kAlternate ||
                            !fixture.network->has_relays();
      ASSERT_NO_FATAL_FAILURE(CompareAndHold(fixture, request, complete, tally));
    }
  }
  EXPECT_GT(tally.refused_for_tuning, 100);
  EXPECT_GT(tally.relayed, 50);
  EXPECT_GT(tally.widened, 20);
}

}  // namespace
}  // namespace lightpath

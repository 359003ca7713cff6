// Modes, relays and add/drop groups, from the request to the light.
#include "control/base/text.h"
#include "tests/engine/fixture.h"
#include "tests/support/scenes.h"

namespace lightpath {
namespace {

using Equipment = EngineTest;

// From A to B, the way round by C needs its regenerator.
NetworkSpec Triangle(size_t regenerators) {
  NetworkSpec spec = WithModes(Sketch("AB:50 AC:200 CB:200", 12));
  spec.nodes[2].regenerators.count = regenerators;
  return spec;
}

NetworkSpec Grouped(size_t groups) {
  NetworkSpec spec = Sketch("AB AC AD", 2);
  for (size_t i = 0; i < groups; ++i) {
    const auto port = [&](int n) { return fmt::format("{}/{}", i, n); };
    spec.nodes[0].add_drop_groups.push_back({std::to_string(i), {port(1), port(2), port(3)}});
  }
  return spec;
}

TEST_F(Equipment, ABackupIsLitThroughItsRegeneratorAndARestartLeavesItAlone) {
  Rig& rig = Lay(Triangle(1));
  Make(Ask("p", "AB"));
  EXPECT_EQ(Backup("p"), "AC regenerator-1@0 CB @0");
  Cut({"AB"});
  EXPECT_TRUE(rig.IsLitOn(rig.Get("p").request, rig.Get("p").reservation[RouteRole::kBackup]));
  const std::string& switches = Switches();
  Restart();
  EXPECT_EQ(switches, "");
  Repair({"AB"});
  EXPECT_EQ(rig.plant.Read("C")->size(), 0);
}

TEST_F(Equipment, BackupsShareARegeneratorOnlyIfNoOneCutNeedsItTwice) {
  NetworkSpec spec = WithModes(Sketch("AB:50 AC:200 CB:200 DE:50 DC:200 CE:200", 12));
  spec.nodes[2].regenerators.count = 1;
  Rig& rig = Lay(spec);
  Make(Ask("p", "AB"));
  Make(Ask("q", "DE"));
  EXPECT_EQ(Backup("q"), "DC regenerator-1@0 CE @0");
  EXPECT_TRUE(IsRefused(rig.Create(Ask("r", "AB")), Reason::kNoBackupSpectrum, {.nodes = {"C"}}));
  Cut({"AB"});
  EXPECT_TRUE(rig.Get("q").exposed);
}

TEST_F(Equipment, RestorationHandsOutNoMoreRegeneratorsThanThereAre) {
  Rig& rig = Lay(Triangle(1));
  LightpathRequest urgent = Ask("urgent", "AB", Protection::kRestorable);
  urgent.priority = 1;
  Make(Ask("p", "AB", Protection::kRestorable));
  Make(urgent);
  Cut({"AB"});
  EXPECT_EQ(rig.Light("urgent"), "AC CB @0");
  EXPECT_EQ(rig.Light("p"), "dark");
}

TEST_F(Equipment, LightThroughARegeneratorIsAdoptedWhenTheStoreIsLost) {
  Rig& rig = Lay(Triangle(1));
  LightpathRequest request = Unprotected("p", "BA");
  request.constraints.via_nodes = {"C"};
  Make(request);
  rig.store.values.clear();
  const std::string& switches = Switches();
  Restart();
  EXPECT_EQ(switches, "");
  EXPECT_EQ(LinksAndChannel(rig.network(), rig.Get("recovered-1").reservation[RouteRole::kWorking]),
            "AC regenerator-1@0 CB @0");
}

TEST_F(Equipment, AGroupNeverCarriesOneFrequencyTwice) {
  Rig& rig = Lay(Grouped(1));
  Make(Unprotected("p", "AB"));
  Make(Unprotected("q", "CA"));
  EXPECT_EQ(rig.Light("q"), "AC @1");
  EXPECT_TRUE(IsRefused(rig.Create(Unprotected("r", "AD")), Reason::kNoSpectrum, {.nodes = {"A"}}));
  EXPECT_TRUE(Fails(
      rig.plant.Apply("A", {.add = {{"x", "0/3", "AD", rig.network().grid().BandOf({0, 1})}}}),
      absl::StatusCode::kFailedPrecondition, "add/drop group"));
}

TEST_F(Equipment, APortIsPickedFromAGroupThatHasTheFrequencyFree) {
  Rig& rig = Lay(Grouped(2));
  for (const char* ends : {"AB", "AC"}) {
    LightpathRequest request = Unprotected(ends, ends);
    request.signal.centre_mhz = 191'400'000;
    Make(request);
  }
  EXPECT_EQ(rig.Light("AC"), "AC @1");
  EXPECT_EQ(rig.Get("AC").request.source_port, "1/1");
}

TEST_F(Equipment, AFileThatTakesAwayWhatALightpathNeedsIsRefused) {
  Rig& rig = Lay(Triangle(1));
  Make(Ask("p", "AB"));
  const auto refused = [&](const NetworkSpec& spec, const std::string& words) {
    return Fails(rig.Revise(spec), absl::StatusCode::kFailedPrecondition, words);
  };
  EXPECT_TRUE(refused(Triangle(0), "has no regenerator-1"));
  NetworkSpec spec = Triangle(1);
  spec.links[1].length_km = 300;
  EXPECT_TRUE(refused(spec, "beyond the reach"));
  spec = Triangle(1);
  spec.grid.start_mhz -= 12'500;
  EXPECT_TRUE(refused(spec, "takes a restart"));
  spec = Triangle(3);
  spec.nodes[0].converters.count = 2;
  EXPECT_TRUE(Ok(rig.Revise(spec)));
  Make(Ask("q", "AB"));
  EXPECT_EQ(Backup("q"), "AC regenerator-2@3 CB @3");
}

TEST_F(Equipment, AWindowPacksWideSlotsAndKeepsToReachAndFixedFrequencies) {
  Rig& rig = Lay(Triangle(3));
  const auto round = [](const char* name) {
    LightpathRequest request = Unprotected(name, "AB");
    request.constraints.avoid.links = {"AB"};
    return request;
  };
  LightpathRequest fixed = Unprotected("fixed", "AB");
  fixed.signal.centre_mhz = 191'375'000;
  Fragment(rig, {round("gap1"), round("gap2"), round("p"), fixed});
  ASSERT_TRUE(Ok(rig.CreateWindow({.name = "w", .duration = 1h})));
  rig.Settle();
  const engine::Window window = rig.engine().GetWindow("w").value();
  EXPECT_EQ(std::pair(window.before.channels, window.after.channels), std::pair(9, 5));
  EXPECT_EQ(rig.Light("fixed"), "AB @3");
  EXPECT_TRUE(rig.IsLitOn(rig.Get("p").request, rig.Get("p").reservation[RouteRole::kWorking]));
}

TEST_F(Equipment, GivenRoutesTakeWhicheverGroupHasTheirChannelFree) {
  Rig& rig = Lay(Grouped(2));
  Make(Unprotected("first", "AB"));
  const Network& network = rig.network();
  const RoutePair given{
      OnChannel({network.ArcFrom(network.FindNode("A"), network.FindLink("AC"))}, 0)};
  ASSERT_TRUE(Ok(rig.Await(rig.BeginCreate(Unprotected("given", "AC"), true, given))));
  EXPECT_EQ(rig.Get("given").request.source_port, "1/1");
}

}  // namespace
}  // namespace lightpath

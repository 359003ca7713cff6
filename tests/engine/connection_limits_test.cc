// What a device says that it would refuse: its connection map, slot limits and span losses.
#include "tests/engine/fixture.h"

namespace lightpath {
namespace {

using ConnectionLimitsOfDevices = EngineTest;

TEST_F(ConnectionLimitsOfDevices, ARouteAvoidsATurnOnlyInTheDirectionsThatItNeeds) {
  Rig& rig = Lay("AB BC AD DE EC", 4);
  rig.Limit("B", {{"BC", "AB", "no way back"}});
  Make(Ask("both", "AC", Protection::kNone));
  EXPECT_EQ(rig.Light("both"), "AD DE EC @0");
  LightpathRequest one_way = Ask("one", "AC", Protection::kNone);
  one_way.unidirectional = true;
  Make(one_way);
  EXPECT_EQ(rig.Light("one"), "AB BC @0");
}

TEST_F(ConnectionLimitsOfDevices, ANodeIsEnteredByAnotherFibreIfThatOpensTheTurn) {
  Rig& rig = Lay("AB BC AD DB", 4);
  rig.Limit("B", {{"AB", "BC"}});
  Make(Ask("p", "AC", Protection::kNone));
  EXPECT_EQ(rig.Light("p"), "AD DB BC @0");
}

TEST_F(ConnectionLimitsOfDevices, ARefusalGivesTheDevicesReason) {
  Rig& rig = Lay("AB AC CB", 4);
  rig.Limit("C", {{"", "CB", "CB has no span loss"}});
  const auto refused = rig.Create(Ask("p", "AB"));
  EXPECT_TRUE(IsRefused(refused, Reason::kDeviceRefused, {.nodes = {"C"}}));
  EXPECT_THAT(refused.status().ToString(), testing::HasSubstr("CB has no span loss"));
  rig.Limit("C", {});
  Make(Ask("p", "AB"));
}

TEST_F(ConnectionLimitsOfDevices, AProtectedLightpathGetsAPortThatReachesTwoDegrees) {
  NetworkSpec spec = Sketch("AB AC CB", 4);
  spec.nodes[0].add_drop_ports = {"east", "west", "any"};
  Rig& rig = Lay(spec);
  rig.Limit("A", {{"east", "AC"}, {"west", "AB"}});
  Make(Ask("p", "AB"));
  EXPECT_EQ(rig.Get("p").request.source_port, "any");
  EXPECT_TRUE(IsRefused(rig.Create(Ask("q", "AB")), Reason::kDeviceRefused, {.nodes = {"A"}}));
  LightpathRequest west = Ask("r", "AB", Protection::kNone);
  west.source_port = "west";
  Make(west);
  EXPECT_EQ(rig.Light("r"), "AC CB @1");
}

TEST_F(ConnectionLimitsOfDevices, ASlotIsAsWideAsThePortNeeds) {
  NetworkSpec spec = Sketch("AB:10", 32);
  spec.grid = Grid::Standard(6'250, true);
  spec.nodes[0].fixed_frequency = true;  // Otherwise the rig insists on the narrowest slot.
  spec.modes = {{"narrow", 100, 37'500, 100}, {"wide", 100, 50'000, 1000}};
  Rig& rig = Lay(spec);
  rig.Limit("B", {{"AB", "", "too narrow", 1, 49'999}});
  Make(Ask("p", "AB", Protection::kNone));
  EXPECT_EQ(rig.Get("p").reservation[RouteRole::kWorking].front().slot.width, 8);
}

TEST_F(ConnectionLimitsOfDevices, ANewLimitLeavesTrafficAloneAndReplacesAnIdleBackup) {
  Rig& rig = Lay("AB AC CB AD DE EB", 4);
  Make(Ask("p", "AB"));
  ASSERT_EQ(Backup("p"), "AC CB @0");
  rig.Limit("A", {{"", "AB"}, {"", "AC"}, {"", "AD"}});
  rig.Settle();
  Restart();
  EXPECT_EQ(rig.Get("p").active, RouteRole::kWorking);
  EXPECT_TRUE(rig.Get("p").exposed);
  EXPECT_TRUE(
      Fails(rig.Switch("p"), absl::StatusCode::kFailedPrecondition, "would refuse its backup"));
  rig.Limit("A", {{"", "AC"}});
  rig.Settle();
  EXPECT_EQ(Backup("p"), "AD DE EB @0");
  EXPECT_FALSE(rig.Get("p").exposed);
}

}  // namespace
}  // namespace lightpath

#include "control/reconciler/cross_connect_spec.h"
#include "tests/engine/fixture.h"

namespace lightpath {
namespace {

using Resync = EngineTest;
using Revision = EngineTest;
using absl::StatusCode;

TEST_F(Resync, UnstoredSwitchOversAndDetoursAreAdopted) {
  Rig& rig = Lay("AB BC CA AD:20 DB", 2, {});
  Make(Ask("shared", "AB"));
  Make(Ask("restorable", "AB", Protection::kRestorable));
  rig.store_fate = [] { return Fate::kLost; };
  Cut({"AB"});
  Repair({"AB"});
  rig.store_fate = nullptr;
  const std::string& switches = Switches();
  Restart();
  EXPECT_EQ(switches, "");
  EXPECT_EQ(rig.Get("shared").active, RouteRole::kBackup);
  EXPECT_EQ(rig.Get("restorable").active, RouteRole::kDetour);
  rig.Settle(5min);
  EXPECT_EQ(rig.CrossConnects(), 8);
}

TEST_F(Resync, AnUnstoredSwitchOverIsAdoptedThoughADeviceOnItIsUnreachable) {
  Rig& rig = Lay("AB BC CD DA", 1);
  Make(Ask("p", "AB"));
  rig.store_fate = [] { return Fate::kLost; };
  Cut({"AB"});
  rig.Disconnect("C");
  const std::string& switches = Switches();
  Restart();
  EXPECT_EQ(switches, "");
  EXPECT_EQ(rig.Get("p").active, RouteRole::kBackup);
}

TEST_F(Resync, AStoredDeletionIsFinishedAndNotUndone) {
  Rig& rig = Lay("AB BC", 1);
  Make(Ask("p", "AC", Protection::kNone));
  rig.BeginDelete("p");
  rig.Deliver(0);
  Restart();
  rig.Settle(2s);
  EXPECT_THAT(rig.All(), testing::IsEmpty());
  EXPECT_EQ(rig.CrossConnects(), 0);
  EXPECT_THAT(rig.stored, testing::IsEmpty());
}

TEST_F(Resync, AnEmptyStoreWipesNothing) {
  Rig& rig = Lay("AB BC CA", 2);
  Make(Ask("p", "AB"));
  LightpathRequest one_way = Ask("q", "CA");
  one_way.unidirectional = true;
  Make(one_way);
  rig.store.values.clear();
  const std::string& switches = Switches();
  Restart();
  EXPECT_EQ(switches, "");
  ASSERT_EQ(rig.All().size(), 2);
  EXPECT_EQ(rig.Light("recovered-1"), "AB @0");
  EXPECT_TRUE(rig.Get("recovered-2").request.unidirectional);
  EXPECT_TRUE(Ok(rig.Delete("recovered-1")));
  EXPECT_EQ(rig.CrossConnects(), 2);
}

TEST_F(Resync, AnEmptyStoreKeepsBothLegsOfABridgedLightpath) {
  Rig& rig = Lay("AB AC CB", 1);
  Make(Ask("p", "AB", Protection::kOnePlusOne));
  Cut({"AC"});
  rig.store.values.clear();
  const std::string& switches = Switches();
  Restart();
  EXPECT_EQ(switches, "");
  EXPECT_EQ(rig.Get("recovered-1").request.protection, Protection::kOnePlusOne);
}

TEST_F(Resync, LightOnALinkThatTheFileHasLostIsLeftAlone) {
  Rig& rig = Lay("AB", 1);
  const Band band = rig.network().grid().BandOf({0, 1});
  ASSERT_TRUE(Ok(rig.plant.Apply(
      "A", {.add = {{reconciler::CrossConnectId("p", "lost", band), "p", "lost", band}}})));
  Restart();
  EXPECT_EQ(rig.CrossConnects(), 1);
}

TEST_F(Resync, ACutDoesNotWaitForADeviceThatLags) {
  Rig& rig = Lay("AB BC CA CZ", 1);
  Make(Ask("p", "AB"));
  rig.Cut({"AB"});
  ASSERT_TRUE(Ok(rig.Crash()));
  // The greetings of A, B, C and Z are queued in that order. Z's stays at the head of the queue.
  for (int i = 0; i < 3; ++i) rig.Deliver(0);
  const auto deliver_the_rest = [&] {
    while (rig.in_flight() > 1) rig.Deliver(1);
  };
  deliver_the_rest();
  rig.Tick(250ms);
  deliver_the_rest();
  EXPECT_FALSE(rig.engine().all_devices_heard());
  EXPECT_EQ(rig.Light("p"), "CA BC @0");
  rig.Settle();
  EXPECT_TRUE(rig.engine().all_devices_heard());
}

TEST_F(Resync, AnEmptyStoreLeavesLightThatItCannotFollow) {
  Rig& rig = Lay("AB BC", 1);
  Make(Ask("p", "AC", Protection::kNone));
  rig.store.values.clear();
  rig.Disconnect("B");
  const std::string& switches = Switches();
  Restart();
  rig.Reconnect("B");
  rig.Settle(1min);
  EXPECT_EQ(switches, "");
  Restart();
  EXPECT_EQ(rig.Light("recovered-1"), "AB BC @0");
}

TEST_F(Resync, ALightpathMayReuseTheIdsOfUnmanagedLightThatHasGone) {
  Rig& rig = Lay("AB BC", 1);
  Make(Ask("p", "AC", Protection::kNone));
  rig.store.values.clear();
  rig.Disconnect("B");
  Restart();
  rig.Reconnect("B");
  rig.Settle(1min);
  for (const char* node : {"A", "B", "C"}) rig.Reboot(node);
  rig.Settle(1min);
  ASSERT_EQ(rig.CrossConnects(), 0);

  // It gets the same ports and channel, and so the same ids. An audit must still find it lit.
  Make(Ask("p", "AC", Protection::kNone));
  rig.Settle(2min);
  EXPECT_EQ(rig.Get("p").state, LightpathState::kUp);
  EXPECT_TRUE(Ok(rig.Delete("p")));
  EXPECT_EQ(rig.CrossConnects(), 0);
}

TEST_F(Resync, AfterRestoringAnOldBackupTheLightWins) {
  Rig& rig = Lay("AB BC CD DA", 2);
  Make(Ask("kept", "CD"));
  Make(Ask("deleted", "AB", Protection::kNone));
  const auto backup = rig.store.values;
  EXPECT_TRUE(Ok(rig.Delete("deleted")));
  LightpathRequest newer = Ask("newer", "AC", Protection::kNone);
  newer.constraints.via_nodes = {"B"};
  Make(newer);
  const std::string light = rig.Light("newer");

  rig.store.values = backup;
  const std::string& switches = Switches();
  Restart();
  EXPECT_EQ(switches, "");
  EXPECT_EQ(rig.Light("kept"), "CD @0");
  EXPECT_EQ(rig.Light("recovered-3"), light);
  EXPECT_EQ(Told(Event::Kind::kLightpathFailed, "deleted"), 1);
}

TEST_F(Revision, NodesAndLinksComeAndGoUnderLiveTraffic) {
  Rig& rig = Lay("AZ AB", 2);
  Make(Ask("p", "AB", Protection::kRestorable));
  Cut({"AB"});
  EXPECT_EQ(rig.Light("p"), "dark");
  ASSERT_TRUE(Ok(rig.Revise(Sketch("CB AC AB", 4))));
  rig.Settle();
  EXPECT_EQ(rig.Light("p"), "AC CB @0");
  EXPECT_TRUE(IsInvalid(rig.Create(Ask("q", "AZ")), "\"Z\""));
  Restart();
  EXPECT_EQ(rig.Light("p"), "AC CB @0");
}

TEST_F(Revision, ANewLinkIsDownIfItsPortIsAlreadyDark) {
  Rig& rig = Lay("AB", 1);
  rig.engine().OnAlarms(rig.network().FindNode("A"), {"AB2"});
  ASSERT_TRUE(Ok(rig.Revise(Sketch("AB AB2", 1))));
  EXPECT_FALSE(rig.Survey().links[rig.network().FindLink("AB2")].up);
}

TEST_F(Revision, AGroupThatIsAvoidedCannotLoseItsName) {
  Rig& rig = Lay("AB AB2:10:duct", 1);
  LightpathRequest request = Ask("p", "AB", Protection::kRestorable);
  request.constraints.avoid.risk_groups = {"duct"};
  Make(request);
  EXPECT_TRUE(Fails(rig.Revise(Sketch("AB AB2:10:duct-1", 1)), StatusCode::kFailedPrecondition,
                    "\"duct\""));
}

TEST_F(Revision, AContradictionIsRefusedWithTheLightpathsNames) {
  const std::string ladder = " AX CX XY YB YD";
  Rig& rig = Lay("AB CD" + ladder, 1);
  Make(Ask("first", "AB"));
  LightpathRequest second = Ask("second", "CD");
  second.constraints.max_length_km = 30;
  Make(second);
  const auto refused = [&](const NetworkSpec& spec, const std::string& names) {
    return Fails(rig.Revise(spec), StatusCode::kFailedPrecondition, "lightpaths: " + names + ". ");
  };
  EXPECT_TRUE(refused(Sketch("AB CD AX CX XY YB", 1), "\"second\""));
  EXPECT_TRUE(refused(Sketch("AB CD:31" + ladder, 1), "\"second\""));
  EXPECT_TRUE(refused(Sketch("AB:10:duct CD:10:duct" + ladder, 1), "\"first\", \"second\""));
  EXPECT_TRUE(refused(Sketch("AB:10:duct CD AX:10:duct CX XY YB YD", 1), "\"first\""));
  NetworkSpec spec = Sketch("AB CD" + ladder, 1);
  spec.links[0].reserved = {{0, 1}};
  EXPECT_TRUE(refused(spec, "\"first\""));
  spec = Sketch("AB CD" + ladder, 1);
  spec.links[0].a_port = "west";
  EXPECT_TRUE(refused(spec, "\"first\""));
  spec = Sketch("AB CD" + ladder, 1);
  std::swap(spec.links[0].a, spec.links[0].b);
  EXPECT_TRUE(Ok(rig.Revise(spec)));
  Cut({"AB"});
  EXPECT_EQ(rig.Light("first"), "AX XY YB @0");
}

}  // namespace
}  // namespace lightpath

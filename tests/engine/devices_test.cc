#include "control/reconciler/cross_connect_spec.h"
#include "tests/engine/fixture.h"

namespace lightpath {
namespace {

using Devices = EngineTest;

TEST(CrossConnectId, NeverChanges) {
  EXPECT_EQ(reconciler::CrossConnectId("add-drop-1", "Leeds-York", {191'325'000, 191'375'000}),
            "lp-hdq3q0akhhd9");
}

TEST_F(Devices, ARefusalInASharedBatchFallsOnItsOwnLightpath) {
  Rig& rig = Lay("AB", 8);
  rig.device_fate = [](const std::string&, const reconciler::DeviceCall& call) {
    const bool poisoned =
        call.batch && std::ranges::count(call.batch->add, "bad", &CrossConnect::in_port) > 0;
    return poisoned ? Fate::kRefused : Fate::kDone;
  };
  std::vector<Rig::Pending> creates;
  for (int i = 0; i < 8; ++i) {
    LightpathRequest request = Ask(std::to_string(i), "AB", Protection::kNone);
    if (i == 5) request.source_port = "bad";
    creates.push_back(rig.BeginCreate(request));
  }
  for (int i = 0; i < 8; ++i) EXPECT_EQ(rig.Await(creates[i]).ok(), i != 5) << i;
  EXPECT_EQ(rig.CrossConnects(), 7 * 4);
}

TEST_F(Devices, ALostConnectionLeavesTrafficAloneAndKeepsNewRoutesOff) {
  Rig& rig = Lay("AB BC AD DE EC", 4);
  Make(Ask("p", "AC"));
  const std::string& switches = Switches();
  rig.Disconnect("B");
  rig.Settle(1min);
  EXPECT_EQ(switches, "");
  EXPECT_EQ(rig.Get("p").active, RouteRole::kWorking);
  Make(Ask("q", "AC", Protection::kNone));
  EXPECT_EQ(rig.Light("q"), "AD DE EC @1");
  EXPECT_TRUE(IsRefused(rig.Create(Ask("r", "AB", Protection::kNone)), Reason::kDeviceAway,
                        {.nodes = {"B"}}));
}

TEST_F(Devices, SpectrumIsReusedOnlyOnceItsRemovalIsConfirmed) {
  Rig& rig = Lay("AB BC", 1);
  Make(Ask("p", "AC", Protection::kNone));
  rig.device_fate = [](const std::string& node, const reconciler::DeviceCall& call) {
    return node == "B" && call.batch && call.batch->add.empty() ? Fate::kRefused : Fate::kDone;
  };
  EXPECT_TRUE(IsRefused(rig.Delete("p"), Reason::kDeviceRefused, {.nodes = {"B"}}));
  EXPECT_TRUE(IsRefused(rig.Create(Ask("p", "AB", Protection::kNone)), Reason::kNoSpectrum));
  rig.device_fate = nullptr;
  rig.Settle(3s);
  Make(Ask("p", "AB", Protection::kNone));
}

TEST_F(Devices, ADeleteDoesNotWaitForADeviceThatIsUnreachable) {
  Rig& rig = Lay("AB BC", 1);
  Make(Ask("p", "AC", Protection::kNone));
  rig.Disconnect("B");
  EXPECT_TRUE(Ok(rig.Delete("p")));
  EXPECT_EQ(rig.CrossConnects(), 2);
  rig.Reconnect("B");
  rig.Settle();
  EXPECT_EQ(rig.CrossConnects(), 0);
}

TEST_F(Devices, ABackupThatADeviceRefusesGivesWayToADetour) {
  Rig& rig = Lay("AB AC CB AD:20 DB", 1);
  Make(Ask("p", "AB"));
  Doom("C", Fate::kRefused);
  Cut({"AB"});
  EXPECT_EQ(rig.Light("p"), "AD DB @0");
}

TEST_F(Devices, ABackupBehindAnotherLightpathsStuckCrossConnectGivesWayToADetour) {
  Rig& rig = Lay("AB AC CB AD:20 DB", 1);
  Make(Ask("p", "AB", Protection::kDedicated));
  Make(Ask("borrower", "AC", Protection::kPreemptible));
  rig.device_fate = [](const std::string& node, const reconciler::DeviceCall& call) {
    return node == "C" && call.batch && !call.batch->remove_ids.empty() ? Fate::kRefused
                                                                        : Fate::kDone;
  };
  Cut({"AB"});
  rig.Settle(1min);
  EXPECT_EQ(rig.Light("p"), "AD DB @0");
}

TEST_F(Devices, DevicesThatAnswerReadingsButNotBatchesAreRoutedRoundAndNotPestered) {
  for (const bool answers_empty_batches : {false, true}) {
    Rig& rig = Lay("AB AX XB AY:20 YB AZ:30 ZB", 2);
    Make(Ask("p", "AB", Protection::kRestorable));
    int unanswered = 0;
    rig.device_fate = [&](const std::string& node, const reconciler::DeviceCall& call) {
      const bool hangs = (node == "X" || node == "Y") && call.batch &&
                         !(answers_empty_batches && call.batch->add.empty());
      unanswered += hangs ? 1 : 0;
      return hangs ? Fate::kLost : Fate::kDone;
    };
    Cut({"AB"});
    EXPECT_EQ(rig.Light("p"), "AZ ZB @0");
    rig.Settle(10s);
    EXPECT_LT(unanswered, 40);
    EXPECT_EQ(rig.Survey().nodes[rig.network().FindNode("X")].reachable, answers_empty_batches);
  }
}

TEST_F(Devices, ARerouteNeverBridgesAPortToThreeRoutes) {
  Rig& rig = Lay("AB AB2:20 AB3:30 AB4:40", 1);
  Make(Ask("p", "AB", Protection::kOnePlusOne));
  rig.on_switch = [&](const std::string& node) {
    EXPECT_LE(rig.plant.Trace(node, "add-drop-1")->size(), 2);
  };
  EXPECT_TRUE(Ok(rig.Reroute("p", {.links = {"AB", "AB2"}})));
  EXPECT_EQ(rig.Light("p"), "AB3 @0 and AB4 @0");
}

TEST_F(Devices, ARefusedReversionLeavesTheTrafficOnItsBackup) {
  Rig& rig = Lay("AB BC CA", 1);
  Make(Ask("p", "AB"));
  Cut({"AB"});
  Doom("B", Fate::kRefused);
  Repair({"AB"});
  rig.Settle(1min);
  EXPECT_EQ(rig.Light("p"), "CA BC @0");
  EXPECT_LT(Told(Event::Kind::kDeviceRefused, "B"), 10) << "each try is a hit, so they get rarer";
  rig.device_fate = nullptr;
  rig.Settle(5min);
  EXPECT_EQ(rig.Light("p"), "AB @0");
}

TEST_F(Devices, AnAlarmThatClearsWhileDisconnectedIsNoticed) {
  Rig& rig = Lay("AB BC CA", 1);
  Make(Ask("p", "AB"));
  Cut({"AB"});
  rig.Disconnect("B");
  Repair({"AB"});
  EXPECT_EQ(rig.Get("p").active, RouteRole::kBackup);
  rig.Reconnect("B");
  rig.Settle();
  EXPECT_EQ(rig.Light("p"), "AB @0");
}

TEST_F(Devices, TheAuditUndoesEditsByHandButKeepsWhatIsNotOurs) {
  Rig& rig = Lay("AB BC", 4);
  Make(Ask("p", "AC", Protection::kNone));
  const Grid& grid = rig.network().grid();
  rig.RemoveByHand("B", rig.plant.Read("B")->front().id);
  ASSERT_TRUE(Ok(rig.plant.Apply("A", {.add = {{"lp-late", "x", "AB", grid.BandOf({3, 1})}}})));
  const Band off_grid{grid.BandOf({1, 1}).lower_mhz + 10, grid.BandOf({2, 1}).lower_mhz + 10};
  ASSERT_TRUE(Ok(rig.AddForeign("C", {"manual", "add-drop-2", "BC", off_grid})));
  rig.Settle(30s);
  EXPECT_EQ(rig.Light("p"), "AB BC @0");
  EXPECT_EQ(rig.CrossConnects(), 7);
  EXPECT_EQ(rig.Survey().nodes[rig.network().FindNode("C")].foreign.size(), 1);
  EXPECT_EQ(Told(Event::Kind::kDeviceDrifted, "B"), 1);
  Make(Ask("q", "AC", Protection::kNone));
  EXPECT_EQ(rig.Light("q"), "AB BC @3");
  EXPECT_EQ(rig.Get("q").request.destination_port, "add-drop-3");
}

TEST_F(Devices, ABatchThatLandsLongAfterItsDeadlineIsSoonRemoved) {
  Rig& rig = Lay("AB", 1);
  std::optional<Batch> delayed;
  rig.device_fate = [&](const std::string& node, const reconciler::DeviceCall& call) {
    if (node != "B" || !call.batch || delayed) return Fate::kDone;
    delayed = call.batch;
    return Fate::kLost;
  };
  EXPECT_TRUE(IsRefused(rig.Create(Ask("p", "AB", Protection::kNone)), Reason::kDeviceAway));
  rig.Settle(1s);
  ASSERT_TRUE(Ok(rig.plant.Apply("B", delayed.value())));
  rig.Settle(2s);
  EXPECT_EQ(rig.CrossConnects(), 0);
}

}  // namespace
}  // namespace lightpath

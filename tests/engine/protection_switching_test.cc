#include "tests/engine/fixture.h"

namespace lightpath {
namespace {

using ProtectionSwitching = EngineTest;

// Two working links whose backups must both cross XY.
constexpr const char* kLadder = "AB CD AX CX XY YB YD";

TEST_F(ProtectionSwitching, EachClassMeetsACutInItsOwnWay) {
  Rig& rig = Lay("AB BC CA", 6);
  const std::vector<std::pair<Protection, bool>> survives = {{Protection::kNone, false},
                                                             {Protection::kRestorable, true},
                                                             {Protection::kShared, true},
                                                             {Protection::kDedicated, true},
                                                             {Protection::kOnePlusOne, true}};
  for (const auto& [protection, lives] : survives) {
    Make(Ask(std::to_string(static_cast<int>(protection)), "AB", protection));
  }
  rig.Cut({"AB"});
  EXPECT_NE(rig.Light("4"), "dark") << "1+1 does not wait for the daemon";
  EXPECT_EQ(rig.Light("3"), "dark");
  rig.Settle();
  for (const auto& [protection, lives] : survives) {
    const std::string name = std::to_string(static_cast<int>(protection));
    EXPECT_EQ(rig.Light(name) != "dark", lives) << name;
    EXPECT_EQ(rig.Get(name).state, lives ? LightpathState::kUp : LightpathState::kDown) << name;
  }
  EXPECT_EQ(Told(Event::Kind::kLightpathDown, "4"), 0);
  Repair({"AB"});
  for (const engine::LightpathView& view : rig.All()) EXPECT_EQ(view.active, RouteRole::kWorking);
}

TEST_F(ProtectionSwitching, ASwitchOverSendsEveryBatchAtOnceWithoutTheStore) {
  Rig& rig = Lay("AB AC CD DB", 1);
  Make(Ask("p", "AB"));
  rig.engine().OnAlarms(rig.network().FindNode("A"), {"AB"});
  std::vector<reconciler::DeviceCall> calls;
  while (auto call = rig.engine().NextDeviceCall()) calls.push_back(*call);
  EXPECT_EQ(calls.size(), 4);
  EXPECT_FALSE(rig.engine().NextWrite());
}

TEST_F(ProtectionSwitching, ReversionSwitchesOnlyTheEndsBeforeTheLightIsBack) {
  Rig& rig = Lay("AB BC CD AE:20 EF FD", 1);
  Make(Ask("p", "AD"));
  Cut({"BC"});
  const std::string& switches = Switches();
  Repair({"BC"});
  EXPECT_EQ(switches, "ADEF");
  EXPECT_EQ(rig.Light("p"), "AB BC CD @0");
}

TEST_F(ProtectionSwitching, AFlapRestartsTheWaitToRestore) {
  Rig& rig = Lay("AB BC CA", 2, {});
  Make(Ask("patient", "AB"));
  LightpathRequest hasty = Ask("hasty", "AB");
  hasty.wait_to_restore = 10s;
  Make(hasty);
  Cut({"AB"});
  Repair({"AB"});
  rig.Settle(4min);
  EXPECT_EQ(rig.Get("hasty").active, RouteRole::kWorking);
  Cut({"AB"});
  Repair({"AB"});
  rig.Settle(4min + 59s);
  EXPECT_EQ(rig.Get("patient").active, RouteRole::kBackup);
  rig.Settle(1s);
  EXPECT_EQ(rig.Get("patient").active, RouteRole::kWorking);
}

TEST_F(ProtectionSwitching, AHoldOffRidesOutAShortCut) {
  Rig& rig = Lay("AB BC CA", 2, {.hold_off = 1s, .wait_to_restore = 0s});
  Make(Ask("slow", "AB"));
  LightpathRequest quick = Ask("quick", "AB");
  quick.hold_off = 0s;
  Make(quick);
  Cut({"AB"});
  EXPECT_EQ(rig.Get("quick").active, RouteRole::kBackup);
  EXPECT_EQ(rig.Get("slow").state, LightpathState::kDown);
  Repair({"AB"});
  Cut({"AB"});
  rig.Settle(600ms);
  EXPECT_EQ(rig.Light("slow"), "dark");
  rig.Settle(100ms);
  EXPECT_EQ(rig.Get("slow").active, RouteRole::kBackup);
}

TEST_F(ProtectionSwitching, ANonRevertiveLightpathStaysUntilItMustMove) {
  Rig& rig = Lay("AB BC CA", 1);
  LightpathRequest request = Ask("p", "AB");
  request.non_revertive = true;
  Make(request);
  Cut({"AB"});
  Repair({"AB"});
  rig.Settle(1h);
  EXPECT_EQ(rig.Get("p").active, RouteRole::kBackup);
  EXPECT_FALSE(rig.Get("p").exposed);
  Cut({"BC"});
  EXPECT_EQ(rig.Light("p"), "AB @0");
}

TEST_F(ProtectionSwitching, ALinkIsDownWhileAnyoneSaysSo) {
  Rig& rig = Lay("AB BC CA", 1);
  Make(Ask("p", "AB"));
  const Elements link{.links = {"AB"}};
  EXPECT_TRUE(Ok(rig.Tell({"one", link})));
  EXPECT_TRUE(Ok(rig.Tell({"two", link})));
  EXPECT_TRUE(IsInvalid(rig.Tell({"one", link, link}), "both failed and repaired"));
  EXPECT_TRUE(Ok(rig.Tell({"one", {}, link})));
  Restart();
  EXPECT_EQ(rig.Get("p").active, RouteRole::kBackup);
  Cut({"AB"});
  EXPECT_TRUE(Ok(rig.Tell({"two", {}, link})));
  EXPECT_EQ(rig.Get("p").active, RouteRole::kBackup);
  Repair({"AB"});
  EXPECT_EQ(rig.Get("p").active, RouteRole::kWorking);
}

TEST_F(ProtectionSwitching, ANodeDiverseLightpathSurvivesItsTransitNode) {
  Rig& rig = Lay("AX XB AX2 XB2 AC:50 CD DB", 2);
  LightpathRequest request = Ask("p", "AB");
  request.constraints.node_diverse = true;
  Make(request);
  EXPECT_TRUE(Ok(rig.Tell({"sdn", {.nodes = {"X"}}})));
  EXPECT_EQ(rig.Light("p"), "AC CD DB @0");
  EXPECT_EQ(rig.Get("p").active, RouteRole::kBackup);
}

TEST_F(ProtectionSwitching, TheHigherPriorityGetsAContestedBackup) {
  Rig& rig = Lay(kLadder, 1);
  Make(Ask("low", "AB"));
  LightpathRequest high = Ask("high", "CD");
  high.priority = 1;
  Make(high);
  EXPECT_TRUE(Ok(rig.Tell({"sdn", {.links = {"AB", "CD"}}})));
  EXPECT_EQ(rig.Get("high").active, RouteRole::kBackup);
  EXPECT_EQ(rig.Get("low").state, LightpathState::kDown);
}

TEST_F(ProtectionSwitching, AFailureOutranksASharersWaitToRestore) {
  Rig& rig = Lay(kLadder, 1, {});
  Make(Ask("first", "AB"));
  Make(Ask("second", "CD"));
  Cut({"AB"});
  EXPECT_TRUE(rig.Get("second").exposed);
  Repair({"AB"});
  Cut({"CD"});
  EXPECT_EQ(rig.Light("first"), "AB @0");
  EXPECT_EQ(rig.Light("second"), "CX XY YD @0");
}

TEST_F(ProtectionSwitching, ExtraTrafficIsPreemptedAndComesBack) {
  Rig& rig = Lay("AB BC CD DE EA", 1);
  Make(Ask("owner", "AB", Protection::kDedicated));
  Make(Ask("borrower", "CE", Protection::kPreemptible));
  Cut({"AB"});
  EXPECT_EQ(rig.Light("owner"), "EA DE CD BC @0");
  EXPECT_EQ(rig.Get("borrower").state, LightpathState::kDown);
  Repair({"AB"});
  EXPECT_EQ(rig.Light("borrower"), "CD DE @0");
}

TEST_F(ProtectionSwitching, AManualSwitchHoldsThroughARestartUntilItIsReverted) {
  Rig& rig = Lay("AB BC CA", 1);
  Make(Ask("p", "AB"));
  EXPECT_EQ(rig.Switch("p").value().active, RouteRole::kBackup);
  Restart();
  rig.Settle(1h);
  EXPECT_TRUE(rig.Get("p").manually_switched);
  EXPECT_EQ(rig.Light("p"), "CA BC @0");
  EXPECT_EQ(rig.Revert("p").value().active, RouteRole::kWorking);
  EXPECT_EQ(Told(Event::Kind::kLightpathDown, "p"), 0);
}

TEST_F(ProtectionSwitching, AFailureEndsAManualSwitchAndAManualSwitchNeedsAWholeRoute) {
  Rig& rig = Lay("AB BC CA", 1);
  Make(Ask("p", "AB"));
  EXPECT_TRUE(Ok(rig.Switch("p")));
  Cut({"BC"});
  EXPECT_EQ(rig.Light("p"), "AB @0");
  EXPECT_TRUE(Fails(rig.Switch("p"), absl::StatusCode::kFailedPrecondition, "\"BC\""));
  Repair({"BC"});
  EXPECT_EQ(rig.Get("p").active, RouteRole::kWorking);
}

TEST_F(ProtectionSwitching, ARerouteIsMakeBeforeBreak) {
  Rig& rig = Lay("AB BC AD:20 DE EC", 1);
  Make(Ask("p", "AC", Protection::kNone));
  const std::string& switches = Switches();
  EXPECT_TRUE(Ok(rig.Reroute("p", {.nodes = {"B"}})));
  EXPECT_EQ(switches, "DEACB");
  EXPECT_EQ(rig.Light("p"), "AD DE EC @0");
  EXPECT_TRUE(IsRefused(rig.Reroute("p", {.nodes = {"B", "D"}}), Reason::kConstraints));
  EXPECT_EQ(rig.Light("p"), "AD DE EC @0");
  EXPECT_TRUE(Ok(rig.Reroute("p")));
  EXPECT_EQ(rig.Light("p"), "AB BC @0");
}

TEST_F(ProtectionSwitching, AReportOfARiskGroupIsRefused) {
  Rig& rig = Lay(Sketch("AB:10:duct BC:10:duct AC", 4));
  EXPECT_TRUE(IsInvalid(rig.Tell({"sdn", {.risk_groups = {"duct"}}}), "name their links"));
}

}  // namespace
}  // namespace lightpath

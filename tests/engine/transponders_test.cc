#include "tests/engine/fixture.h"

namespace lightpath {
namespace {

// Gives each of the nodes the transponder "tN", with two ports.
NetworkSpec WithTransponders(NetworkSpec spec, const std::string& nodes) {
  for (const char node : nodes) {
    spec.transponders.push_back({.name = std::string("t") + node,
                                 .node = std::string(1, node),
                                 .ports = {{"line-1", "c1"}, {"line-2", "c2"}},
                                 .lock_time = 60s});
  }
  return spec;
}

class Transponders : public EngineTest {
 protected:
  // The backup from A to B has only channel 1, and the working route only channel 0.
  static NetworkSpec NeedingRetune() {
    NetworkSpec spec = Sketch("AB AC CB", 2);
    spec.links[0].reserved = {{1, 1}};
    spec.links[1].reserved = {{0, 1}};
    return WithTransponders(spec, "AB");
  }
  static void SetFate(Rig& rig, const std::string& name, Fate fate) {
    rig.transponder_fate = [=](const std::string& called, const reconciler::TransponderCall& call) {
      return called == name && call.batch ? fate : Fate::kDone;
    };
  }
  static SignalFault FaultOn(Rig& rig, RouteRole role) {
    return rig.Get("p").faults[static_cast<size_t>(role)];
  }
};

TEST_F(Transponders, LasersFollowTheTrafficAndGoOffWithIt) {
  Rig& rig = Lay(NeedingRetune());
  Make(Ask("p", "AB"));
  EXPECT_EQ(rig.Lasers(), "A @0, B @0");
  Cut({"AB"});
  EXPECT_EQ(rig.Lasers(), "A @1, B @1");
  EXPECT_EQ(rig.Get("p").active, RouteRole::kBackup);
  Repair({"AB"});
  EXPECT_EQ(rig.Lasers(), "A @0, B @0");
  EXPECT_TRUE(Ok(rig.Delete("p")));
  EXPECT_EQ(rig.Lasers(), "");
}

TEST_F(Transponders, LasersStayOnUntilTheRoadmsHaveRampedDown) {
  Rig& rig = Lay(NeedingRetune());
  Make(Ask("p", "AB"));
  size_t left_at_first_call = SIZE_MAX;
  rig.transponder_fate = [&](const std::string&, const reconciler::TransponderCall& call) {
    if (call.batch && left_at_first_call == SIZE_MAX) left_at_first_call = rig.CrossConnects();
    return Fate::kDone;
  };
  EXPECT_TRUE(Ok(rig.Delete("p")));
  EXPECT_EQ(left_at_first_call, 0);
}

TEST_F(Transponders, ALockOnTheBackupDoesNotClearTheWorkingRoute) {
  Rig& rig = Lay(NeedingRetune());
  Make(Ask("p", "AB"));
  rig.Impair({"AB", "AC"}, SignalFault::kDegrade);
  rig.Settle(1min);
  ASSERT_EQ(FaultOn(rig, RouteRole::kBackup), SignalFault::kDegrade);
  rig.Impair({"AC"}, SignalFault::kNone);
  rig.Settle(10min);
  EXPECT_EQ(rig.Get("p").active, RouteRole::kBackup);
  EXPECT_EQ(FaultOn(rig, RouteRole::kBackup), SignalFault::kNone);
  EXPECT_EQ(FaultOn(rig, RouteRole::kWorking), SignalFault::kDegrade);
}

TEST_F(Transponders, ACreateIsAcknowledgedAndAnOutageEndsAtTheLock) {
  Rig& rig = Lay(NeedingRetune());
  rig.time_to_lock = [] { return 40s; };
  const Rig::Pending created = rig.BeginCreate(Ask("p", "AB"));
  rig.Settle(39s);
  EXPECT_FALSE(created->has_value());
  rig.Settle(2s);
  EXPECT_TRUE(Ok(rig.Await(created)));

  Cut({"AB"});
  rig.Settle(39s);
  EXPECT_EQ(rig.Get("p").state, LightpathState::kDown);
  rig.Settle(2s);
  EXPECT_EQ(rig.Get("p").active, RouteRole::kBackup);
  EXPECT_EQ(FaultOn(rig, RouteRole::kBackup), SignalFault::kNone);
  EXPECT_EQ(rig.events.back().outage, 40s);
  EXPECT_EQ(rig.events.back().source_centre_mhz, 191'400'000);
}

TEST_F(Transponders, ACreateThatNeverLocksIsRolledBack) {
  Rig& rig = Lay(NeedingRetune());
  rig.Impair({"AB"}, SignalFault::kFail);
  const Rig::Pending created = rig.BeginCreate(Ask("p", "AB"));
  rig.Settle(61s);
  EXPECT_TRUE(IsRefused(rig.Await(created), Reason::kNoLock, {.nodes = {"A", "B"}}));
  EXPECT_EQ(rig.Lasers(), "");
  EXPECT_EQ(rig.CrossConnects(), 0);
}

TEST_F(Transponders, ARefusedOrUnreachableOneFailsACreateByName) {
  Rig& rig = Lay(NeedingRetune());
  SetFate(rig, "tB", Fate::kRefused);
  EXPECT_TRUE(Fails(rig.Create(Ask("p", "AB")), absl::StatusCode::kAborted, "\"tB\" refused"));
  rig.transponder_fate = nullptr;
  rig.DisconnectTransponder("tB");
  rig.Settle();
  EXPECT_TRUE(IsRefused(rig.Create(Ask("p", "AB")), Reason::kDeviceAway, {.nodes = {"B"}}));
  EXPECT_EQ(rig.Lasers(), "");
}

TEST_F(Transponders, ASignalFailSwitchesAfterTheHoldOffAndIsRememberedAcrossARestart) {
  Rig& rig = Lay(NeedingRetune(), {.hold_off = 1s, .wait_to_restore = 0s});
  Make(Ask("p", "AB"));
  rig.Impair({"AB"}, SignalFault::kFail);
  rig.Settle(900ms);
  EXPECT_EQ(rig.Light("p"), "AB @0");
  EXPECT_EQ(rig.Get("p").state, LightpathState::kDown);
  rig.Settle(200ms);
  EXPECT_EQ(rig.Get("p").active, RouteRole::kBackup);
  EXPECT_TRUE(rig.Get("p").exposed);

  rig.Impair({"AB"}, SignalFault::kNone);
  rig.Settle(1s);
  Restart();
  rig.Settle(10min);
  EXPECT_EQ(rig.Get("p").active, RouteRole::kBackup);
  EXPECT_EQ(FaultOn(rig, RouteRole::kWorking), SignalFault::kFail);
  EXPECT_TRUE(Ok(rig.Revert("p")));
  EXPECT_FALSE(rig.Get("p").exposed);
}

TEST_F(Transponders, ARestartDoesNotTakePreemptedTrafficForALossOfCrossConnects) {
  Rig& rig = Lay(WithTransponders(Sketch("AB AC CB", 1), "AB"));
  Make(Ask("extra", "AC", Protection::kPreemptible));
  Make(Ask("p", "AB"));
  rig.Impair({"AB"}, SignalFault::kFail);
  rig.Settle(1s);
  ASSERT_EQ(rig.Get("extra").state, LightpathState::kDown);
  Restart();
  EXPECT_EQ(FaultOn(rig, RouteRole::kWorking), SignalFault::kFail);
  EXPECT_EQ(Told(Event::Kind::kDeviceDrifted, "A"), 0);
}

TEST_F(Transponders, ALightpathThatIsDownTriesItsBackupAgain) {
  Rig& rig = Lay(NeedingRetune());
  Make(Ask("p", "AB"));
  rig.Impair({"AB", "AC"}, SignalFault::kFail);
  rig.Settle(2min);
  rig.Impair({"AC"}, SignalFault::kNone);
  rig.Settle(3min);
  EXPECT_EQ(rig.Get("p").state, LightpathState::kDown);
  rig.Settle(3min);
  EXPECT_EQ(rig.Get("p").active, RouteRole::kBackup);
}

TEST_F(Transponders, ASignalDegradeMovesTheTrafficUntilAnAlarmClearsThere) {
  Rig& rig = Lay(NeedingRetune());
  Make(Ask("p", "AB"));
  rig.Impair({"AB"}, SignalFault::kDegrade);
  rig.Settle(10min);
  EXPECT_EQ(rig.Get("p").active, RouteRole::kBackup);
  Cut({"AB"});
  rig.Impair({"AB"}, SignalFault::kNone);
  Repair({"AB"});
  EXPECT_EQ(rig.Get("p").active, RouteRole::kWorking);
}

TEST_F(Transponders, ADegradedRouteIsBetterThanNone) {
  Rig& rig = Lay(NeedingRetune());
  Make(Ask("p", "AB"));
  rig.Impair({"AB"}, SignalFault::kDegrade);
  rig.Settle();
  Cut({"AC"});
  EXPECT_EQ(rig.Get("p").active, RouteRole::kWorking);
}

TEST_F(Transponders, TrafficDoesNotGoToAndFroBetweenTwoDegradedRoutes) {
  Rig& rig = Lay(NeedingRetune());
  Make(Ask("p", "AB"));
  rig.Impair({"AB", "AC"}, SignalFault::kDegrade);
  rig.Settle(1min);
  const size_t tunes = rig.tunes;
  rig.Settle(1h);
  EXPECT_EQ(rig.tunes, tunes);
  EXPECT_EQ(rig.Get("p").state, LightpathState::kUp);
}

TEST_F(Transponders, AnAlarmThatFollowsTheReceiversTellsWhichLinksRestorationMayKeep) {
  Rig& rig = Lay(WithTransponders(Sketch("AB BC BD DC", 1), "AC"));
  Make(Ask("p", "AC", Protection::kRestorable));
  rig.Impair({"BC"}, SignalFault::kFail);
  rig.Settle();
  EXPECT_EQ(rig.Get("p").state, LightpathState::kDown);
  Cut({"BC"});
  EXPECT_EQ(rig.Light("p"), "AB BD DC @0");
}

TEST_F(Transponders, OneThatRebootsIsTunedAgainAndItsRoutesAreNotBlamed) {
  Rig& rig = Lay(NeedingRetune());
  Make(Ask("p", "AB"));
  rig.RebootTransponder("tA");
  rig.Settle(1s);
  EXPECT_EQ(rig.Get("p").active, RouteRole::kWorking);
  EXPECT_FALSE(rig.Get("p").exposed);
  EXPECT_EQ(rig.Lasers(), "A @0, B @0");
}

TEST_F(Transponders, WhileOneIsUnreachableProtectionKeepsToItsFrequency) {
  NetworkSpec spec = WithTransponders(Sketch("AB AC CB AD DE EB", 2), "AB");
  spec.links[0].reserved = {{1, 1}};
  spec.links[1].reserved = {{0, 1}};
  Rig& rig = Lay(spec);
  Make(Ask("p", "AB"));
  ASSERT_EQ(Backup("p"), "AC CB @1");
  rig.DisconnectTransponder("tA");
  rig.Settle();
  EXPECT_EQ(rig.Get("p").state, LightpathState::kUp);
  Cut({"AB"});
  EXPECT_EQ(rig.Light("p"), "AD DE EB @0");
  EXPECT_EQ(rig.Get("p").state, LightpathState::kUp);
}

TEST_F(Transponders, ADeletionThatACrashInterruptsStillTurnsTheLaserOff) {
  Rig& rig = Lay(NeedingRetune());
  Make(Ask("p", "AB"));
  rig.DisconnectTransponder("tA");
  EXPECT_TRUE(Ok(rig.Delete("p")));
  EXPECT_EQ(rig.Lasers(), "A @0");
  Restart();
  rig.ReconnectTransponder("tA");
  rig.Settle(2s);
  EXPECT_EQ(rig.Lasers(), "");
  EXPECT_TRUE(rig.stored.empty());
}

TEST_F(Transponders, NeitherANewModeNorARestartNorALostStoreTouchesALaser) {
  NetworkSpec spec = WithTransponders(WithModes(Sketch("AB", 8)), "AB");
  Rig& rig = Lay(spec);
  LightpathRequest request = Ask("p", "AB", Protection::kNone);
  request.signal.rate_gbps = 100;
  Make(request);
  const size_t tunes = rig.tunes;
  spec.modes.insert(spec.modes.begin(), {"new", 100, 20'000, 50});
  ASSERT_TRUE(Ok(rig.Revise(spec)));
  rig.Settle();
  Restart();
  EXPECT_EQ(rig.Get("p").modes[RouteRole::kWorking], "short");
  rig.store.values.clear();
  Restart();
  EXPECT_EQ(rig.Get("recovered-1").modes[RouteRole::kWorking], "short");
  EXPECT_EQ(rig.tunes, tunes);
}

TEST_F(Transponders, ALaserThatNoLightpathHasNeededIsLeftOn) {
  Rig& rig = Lay(NeedingRetune());
  ASSERT_TRUE(Ok(rig.plant.Tune("tA", {{"line-2", true, 191'400'000}})));
  Make(Ask("p", "AB"));
  EXPECT_TRUE(Ok(rig.Delete("p")));
  Restart();
  rig.Settle(1min);
  EXPECT_EQ(rig.Lasers(), "A @1");
}

TEST_F(Transponders, AOneWayLightpathTakesTheWholePort) {
  Rig& rig = Lay(WithTransponders(Sketch("AB", 4), "AB"));
  for (const auto& [name, ends] : {std::pair("p", "AB"), {"q", "BA"}, {"r", "AB"}}) {
    LightpathRequest request = Ask(name, ends, Protection::kNone);
    request.unidirectional = true;
    EXPECT_EQ(rig.Create(request).ok(), name != std::string("r")) << name;
  }
  EXPECT_EQ(rig.Get("q").request.source_port, "c2");
}

TEST_F(Transponders, BothLegsOfOnePlusOneHaveOneFrequency) {
  NetworkSpec spec = WithTransponders(Sketch("AB AC CB", 2), "AB");
  spec.links[1].reserved = {{0, 1}};
  Rig& rig = Lay(spec);
  Make(Ask("p", "AB", Protection::kOnePlusOne));
  EXPECT_EQ(Backup("p"), "AC CB @1");
  const size_t tunes = rig.tunes;
  Cut({"AB"});
  EXPECT_EQ(rig.tunes, tunes);
  EXPECT_EQ(Told(Event::Kind::kLightpathDown, "p"), 0);
}

TEST_F(Transponders, ARegeneratorIsTunedOnlyWhileItsRouteIsInUse) {
  NetworkSpec spec = WithTransponders(WithModes(Sketch("AB AC:200 CB:200", 8)), "AB");
  spec.nodes[2].regenerators.count = 1;
  spec.transponders.push_back(
      {.name = "tC", .node = "C", .ports = {{"a", "regenerator-1a"}, {"b", "regenerator-1b"}}});
  Rig& rig = Lay(spec);
  Make(Ask("p", "AB"));
  EXPECT_THAT(rig.Lasers(), testing::Not(testing::HasSubstr("C")));
  Cut({"AB"});
  EXPECT_EQ(rig.Get("p").active, RouteRole::kBackup);
  EXPECT_TRUE(rig.IsReceived(rig.Get("p").request));
  Repair({"AB"});
  EXPECT_THAT(rig.Lasers(), testing::Not(testing::HasSubstr("C")));
}

TEST_F(Transponders, AWindowRetunesAndWaitsForTheLock) {
  Rig& rig = Lay(WithTransponders(Sketch("AB", 2), "AB"));
  Make(Ask("gone", "AB", Protection::kNone));
  Make(Ask("p", "AB", Protection::kNone));
  ASSERT_TRUE(Ok(rig.Delete("gone")));
  rig.time_to_lock = [] { return 10s; };
  ASSERT_TRUE(Ok(rig.CreateWindow({.name = "w", .duration = 1h})));
  rig.Settle(9s);
  EXPECT_EQ(rig.Lasers(), "A @0, B @0");
  EXPECT_EQ(rig.engine().GetWindow("w")->moves_made, 0);
  rig.Settle(2s);
  EXPECT_EQ(rig.engine().GetWindow("w")->moves_made, 1);
}

TEST_F(Transponders, AWindowDrainsALightpathWithAFaultAndKeepsItOffTheFaultyLinks) {
  Rig& rig = Lay(WithTransponders(Sketch("AB AC CB AD DB AE EB", 1), "AB"));
  Make(Ask("p", "AB"));
  rig.Impair({"AB"}, SignalFault::kDegrade);
  rig.Settle(1s);
  ASSERT_EQ(rig.Light("p"), "AC CB @0");
  ASSERT_TRUE(Ok(rig.CreateWindow({.name = "w", .duration = 1h, .drain = {.links = {"AC"}}})));
  rig.Settle(10s);
  EXPECT_THAT((std::vector{rig.Light("p"), Backup("p")}),
              testing::UnorderedElementsAre("AD DB @0", "AE EB @0"));
}

TEST_F(Transponders, ARerouteFromAnUnsharedBackupLeavesTheTrafficOnIt) {
  Rig& rig = Lay(WithTransponders(Sketch("AB AC CB AD DE EB", 2), "AB"));
  Make(Ask("p", "AB"));
  Cut({"AB"});
  const size_t tunes = rig.tunes;
  ASSERT_TRUE(Ok(rig.Reroute("p", {})));
  EXPECT_EQ(rig.Light("p"), "AC CB @0");
  EXPECT_EQ(rig.tunes, tunes);
}

TEST_F(Transponders, AReloadThatWouldRetuneALaserIsRefused) {
  NetworkSpec spec = WithTransponders(WithModes(Sketch("AB", 8)), "AB");
  Rig& rig = Lay(spec);
  Make(Ask("p", "AB", Protection::kNone));
  for (Mode& mode : spec.modes) mode.name += " renamed";
  EXPECT_TRUE(Fails(rig.Revise(spec), absl::StatusCode::kFailedPrecondition, "retuned"));
}

TEST(TransponderFile, MistakesThatWouldShowOnlyAtTheFirstTuningAreRefused) {
  NetworkSpec spec = WithTransponders(WithModes(Sketch("AB", 8)), "A");
  spec.transponders[0].ports = {{"a", "regenerator-1a"}};
  EXPECT_TRUE(IsInvalid(Network::Build(spec), "no regenerator or converter with a port"));
  spec.nodes[0].regenerators.count = 1;
  EXPECT_TRUE(IsInvalid(Network::Build(spec), "none tunes its other side"));
  spec.transponders[0].ports = {{"a", "c1"}};
  spec.transponders[0].device = {.address = "openroadm://a",
                                 .login = {"ops", "key", "", "SHA256:x"}};
  EXPECT_TRUE(IsInvalid(Network::Build(spec), "it needs modes"));
  spec.modes.clear();
  spec.nodes[0].device = spec.transponders[0].device;
  EXPECT_TRUE(IsInvalid(Network::Build(spec), "are the same device"));
}

TEST_F(Transponders, ABatchListsTheHighestPriorityFirst) {
  Rig& rig = Lay("AB AC CB", 2);
  Make(Ask("low", "AB"));
  LightpathRequest high = Ask("high", "AB");
  high.priority = 1;
  Make(high);
  std::string first;
  rig.device_fate = [&](const std::string& node, const reconciler::DeviceCall& call) {
    if (node == "A" && call.batch && first.empty())
      first = call.batch->add.front().out_port + " " + call.batch->add.front().in_port;
    return Fate::kDone;
  };
  Cut({"AB"});
  EXPECT_THAT(first, testing::HasSubstr(rig.Get("high").request.source_port));
}

using FixedLasers = EngineTest;

NetworkSpec Fixed(NetworkSpec spec) {
  spec.nodes[0].fixed_frequency = true;
  return spec;
}

TEST_F(FixedLasers, KeepOneFrequencyThroughRestorationAndReroutes) {
  NetworkSpec spec = Fixed(Sketch("AB AC CB AD DE EB", 2));
  spec.links[0].reserved = {{0, 1}};
  spec.links[1].reserved = {{1, 1}};
  Rig& rig = Lay(spec);
  Make(Ask("p", "AB", Protection::kRestorable));
  EXPECT_TRUE(rig.Get("p").fixed_frequency);
  ASSERT_EQ(rig.Light("p"), "AB @1");
  Cut({"AB"});
  EXPECT_EQ(rig.Light("p"), "AD DE EB @1");
  Repair({"AB"});
  EXPECT_TRUE(Ok(rig.Reroute("p", {.links = {"AB"}})));
  EXPECT_EQ(rig.Light("p"), "AD DE EB @1");
}

TEST_F(FixedLasers, AStoredBackupOnAnotherFrequencyIsExposedUntilItCanBeReplaced) {
  NetworkSpec spec = Sketch("AB AC CB", 2);
  Rig& rig = Lay(spec);
  Make(Ask("other", "AC", Protection::kNone));
  Make(Ask("p", "AB"));
  ASSERT_EQ(rig.Light("p") + ", " + Backup("p"), "AB @0, AC CB @1");
  ASSERT_TRUE(Ok(rig.Revise(Fixed(spec))));
  rig.Settle();
  Restart();
  EXPECT_TRUE(rig.Get("p").exposed);
  EXPECT_TRUE(Fails(rig.Switch("p"), absl::StatusCode::kFailedPrecondition, "another frequency"));
  ASSERT_TRUE(Ok(rig.Delete("other")));
  EXPECT_EQ(Backup("p"), "AC CB @0");
  EXPECT_FALSE(rig.Get("p").exposed);
}

}  // namespace
}  // namespace lightpath

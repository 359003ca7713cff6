#include "tests/engine/fixture.h"

namespace lightpath {
namespace {

using Restoring = EngineTest;

TEST_F(Restoring, ALightpathOutlivesThreeCuts) {
  Rig& rig = Lay("AB AB2:20 AB3:30 AB4:40", 1);
  Make(Ask("p", "AB"));
  Cut({"AB", "AB2"});
  EXPECT_EQ(rig.Light("p"), "AB3 @0");
  Cut({"AB3"});
  EXPECT_EQ(rig.Light("p"), "AB4 @0");
  Repair({"AB"});
  EXPECT_EQ(rig.Light("p"), "AB @0");
}

TEST_F(Restoring, ADetourPreemptsExtraTrafficOnlyIfNoChannelIsFree) {
  for (const int channels : {1, 2}) {
    Rig& rig = Lay("AC AD DE EC DF:20 FC:20", channels);
    Make(Ask("owner", "AC"));
    Make(Ask("borrower", "AD", Protection::kPreemptible));
    ASSERT_EQ(rig.Light("borrower"), "AD @0");
    Cut({"AC", "EC"});
    EXPECT_EQ(rig.Light("owner"), channels == 1 ? "AD DF FC @0" : "AD DF FC @1");
    EXPECT_EQ(rig.Light("borrower"), channels == 1 ? "dark" : "AD @0");
  }
}

TEST_F(Restoring, ADetourLeavesANewRiskGroupThatJoinsItToItsPeerIfItCan) {
  for (const std::string way_round : {"AD DE EB", ""}) {
    Rig& rig = Lay("AB AC CB XY BX " + way_round, 1);
    Make(Ask("first", "XY", Protection::kNone));
    LightpathRequest second = Ask("second", "AB", Protection::kRestorable);
    second.constraints.diverse_from = {"first"};
    Make(second);
    Cut({"AB"});
    ASSERT_EQ(rig.Light("second"), "AC CB @0");
    ASSERT_TRUE(Ok(rig.Revise(Sketch("AB AC:10:duct CB XY:10:duct BX " + way_round, 1))));
    rig.Settle();
    EXPECT_EQ(rig.Light("second"), way_round.empty() ? "AC CB @0" : "AD DE EB @0");
  }
}

TEST_F(Restoring, AFlappingLinkCountsAsDownUntilItIsSteadyAndSaysSoOnce) {
  Rig& rig = Lay("AB AC CB", 1, {.wait_to_restore = 1min});
  Make(Ask("p", "AB"));
  for (int i = 0; i < 50; ++i) {
    Cut({"AC"});
    Repair({"AC"});
  }
  EXPECT_EQ(Told(Event::Kind::kLinkDown, "AC"), 6);
  EXPECT_EQ(std::ranges::count_if(rig.events,
                                  [](const Event& event) {
                                    return event.detail.find("flapping") != std::string::npos;
                                  }),
            1);
  rig.Settle(9s);
  EXPECT_TRUE(rig.Get("p").exposed);
  EXPECT_TRUE(rig.Survey().links[LinkId(1)].flapping);
  rig.Settle(2s);
  EXPECT_FALSE(rig.Get("p").exposed);
  // It starts with a clean record.
  Cut({"AC"});
  Repair({"AC"});
  EXPECT_EQ(Told(Event::Kind::kLinkUp, "AC"), 7);
}

TEST_F(Restoring, APlannedMoveWaitsUntilBothEndsCanSwitchAtOnce) {
  Rig& rig = Lay("AB BC CD DA AE", 1);
  Make(Ask("p", "AC"));
  ASSERT_TRUE(Ok(rig.Switch("p")));
  rig.Settle();
  rig.BeginCreate(Ask("other", "AE", Protection::kNone));
  while (rig.in_flight() == 1) rig.Deliver(0);
  ASSERT_EQ(rig.in_flight(), 2);
  const Rig::Pending reverted =
      rig.Begin([&](engine::Answer answer) { rig.engine().Revert("p", std::move(answer)); });
  // Everything overtakes those two batches, for A and E.
  while (rig.in_flight() > 2) rig.Deliver(2);
  EXPECT_EQ(rig.Light("p"), "DA CD @0");
  EXPECT_TRUE(Ok(rig.Await(reverted)));
  EXPECT_EQ(rig.Light("p"), "AB BC @0");
}

TEST_F(Restoring, AnOutageIncludesTheTimeThatItsFaultHasWaited) {
  Rig& rig = Lay("AB AC CB", 1);
  Make(Ask("p", "AB"));
  rig.engine().SetTime(rig.now(), 70ms);
  rig.engine().OnReport({"sdn", {.links = {"AB"}}}, [](const absl::Status&) {});
  rig.Settle(0s);
  const auto up = std::ranges::find(rig.events, RouteRole::kBackup, &Event::active_role);
  ASSERT_NE(up, rig.events.end());
  EXPECT_EQ(up->outage, 70ms);
}

TEST_F(Restoring, ADetourRewritesOnlyTheNodesAroundTheCut) {
  Rig& rig = Lay("AB BC CD DE CX XD", 2);
  Make(Ask("other", "AE", Protection::kNone));
  Make(Ask("p", "AE", Protection::kRestorable));
  std::string& switches = Switches();
  Cut({"CD"});
  std::ranges::sort(switches);
  EXPECT_EQ(switches, "CDX");
  EXPECT_EQ(rig.Light("p"), "AB BC CX XD DE @1");
}

TEST_F(Restoring, LightpathsAreRestoredTogether) {
  // The best detour of "free" is the only one that "tied" has.
  Rig& rig = Lay("AB:1 AB2:2 AC CB AD DE EB", 1);
  Make(Ask("free", "AB", Protection::kRestorable));
  LightpathRequest tied = Ask("tied", "AB", Protection::kRestorable);
  tied.constraints.avoid.nodes = {"D"};
  Make(tied);
  EXPECT_TRUE(Ok(rig.Tell({"sdn", {.links = {"AB", "AB2"}}})));
  EXPECT_EQ(rig.Light("tied"), "AC CB @0");
  EXPECT_EQ(rig.Light("free"), "AD DE EB @0");
}

TEST_F(Restoring, ItIsTriedAgainWhenCapacityComesBack) {
  Rig& rig = Lay("AB BC CA", 1);
  Make(Ask("p", "AB", Protection::kRestorable));
  Make(Ask("obstacle", "BC", Protection::kNone));
  Cut({"AB"});
  EXPECT_EQ(rig.Light("p"), "dark");
  EXPECT_TRUE(Ok(rig.Delete("obstacle")));
  EXPECT_EQ(rig.Light("p"), "CA BC @0");
}

TEST_F(Restoring, ADetourObeysTheConstraintsOrIsNotTaken) {
  Rig& rig = Lay("AB AC:100 CB AD DE EB", 2);
  LightpathRequest near = Ask("near", "AB", Protection::kRestorable);
  near.constraints.max_length_km = 50;
  Make(near);
  Cut({"AB"});
  EXPECT_EQ(rig.Light("near"), "AD DE EB @0");
  Cut({"DE"});
  EXPECT_EQ(rig.Light("near"), "dark");
}

TEST_F(Restoring, DiverseLightpathsStayDiverseWhenBothAreRestored) {
  Rig& rig = Lay("AB:1 AB2:2 AB3:3 AB4:4", 4);
  Make(Ask("first", "AB", Protection::kRestorable));
  LightpathRequest second = Ask("second", "AB", Protection::kRestorable);
  second.constraints.diverse_from = {"first"};
  Make(second);
  EXPECT_EQ(rig.Light("second"), "AB2 @0");
  EXPECT_TRUE(Ok(rig.Tell({"sdn", {.links = {"AB", "AB2"}}})));
  EXPECT_EQ(rig.Light("first"), "AB3 @0");
  EXPECT_EQ(rig.Light("second"), "AB4 @0");
}

TEST_F(Restoring, ACutBackupIsReplacedAndTheNewOneIsStored) {
  Rig& rig = Lay("AB AB2:20 AB3:30", 1);
  Make(Ask("p", "AB"));
  rig.Cut({"AB2"});
  rig.Settle(0s);
  EXPECT_EQ(rig.engine().List("", 10, {.exposed_only = true}).lightpaths.size(), 1);
  rig.Settle();
  EXPECT_FALSE(rig.Get("p").exposed);
  Restart();
  EXPECT_EQ(Backup("p"), "AB3 @0");
  Cut({"AB3"});
  EXPECT_TRUE(rig.Get("p").exposed);
  Repair({"AB2"});
  EXPECT_EQ(Backup("p"), "AB2 @0");
}

TEST_F(Restoring, ABackupTakenByASharerIsReplaced) {
  Rig& rig = Lay("AB CD AX CX XY YB YD", 2);
  Make(Ask("first", "AB"));
  Make(Ask("second", "CD"));
  EXPECT_EQ(Backup("second"), "CX XY YD @0");
  Cut({"AB"});
  EXPECT_EQ(Backup("second"), "CX XY YD @1");
  EXPECT_FALSE(rig.Get("second").exposed);
  EXPECT_TRUE(rig.Get("first").exposed);
}

TEST_F(Restoring, WhatIfForetellsEachOutcomeAndChangesNothing) {
  Rig& rig = Lay("AB BC CA", 3);
  Make(Ask("none", "AB", Protection::kNone));
  Make(Ask("restorable", "AB", Protection::kRestorable));
  Make(Ask("shared", "AB"));
  Make(Ask("borrower", "BC", Protection::kPreemptible));
  for (int time = 0; time < 2; ++time) {
    std::map<std::string, engine::Outcome> outcomes;
    const auto impacts = rig.WhatIf({.links = {"AB"}});
    for (const engine::Impact& impact : impacts.value())
      outcomes[impact.lightpath] = impact.outcome;
    EXPECT_EQ(outcomes,
              (std::map<std::string, engine::Outcome>{{"none", engine::Outcome::kDown},
                                                      {"restorable", engine::Outcome::kRestored},
                                                      {"shared", engine::Outcome::kSwitched},
                                                      {"borrower", engine::Outcome::kPreempted}}));
  }
  EXPECT_TRUE(IsInvalid(rig.WhatIf({.nodes = {"Q"}}), "\"Q\""));
  rig.Settle();
  for (const engine::LightpathView& view : rig.All()) EXPECT_EQ(view.active, RouteRole::kWorking);
}

}  // namespace
}  // namespace lightpath

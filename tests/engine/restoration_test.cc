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
  EXPECT_EQ(rig.engine().List("", 10, true).lightpaths.size(), 1);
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
    const auto impacts = rig.engine().WhatIf({.links = {"AB"}});
    for (const engine::Impact& impact : impacts.value())
      outcomes[impact.lightpath] = impact.outcome;
    EXPECT_EQ(outcomes,
              (std::map<std::string, engine::Outcome>{{"none", engine::Outcome::kDown},
                                                      {"restorable", engine::Outcome::kRestored},
                                                      {"shared", engine::Outcome::kSwitched},
                                                      {"borrower", engine::Outcome::kPreempted}}));
  }
  EXPECT_TRUE(IsInvalid(rig.engine().WhatIf({.nodes = {"Q"}}), "\"Q\""));
  rig.Settle();
  for (const engine::LightpathView& view : rig.All()) EXPECT_EQ(view.active, RouteRole::kWorking);
}

}  // namespace
}  // namespace lightpath

#include "tests/engine/fixture.h"

namespace lightpath {
namespace {

using FibreSwitches = EngineTest;

NetworkSpec WithSwitches(const std::string& links, const std::string& switches) {
  NetworkSpec spec = Sketch(links, 4);
  for (Node& node : spec.nodes)
    node.limits.whole_fibres = switches.find(node.name) != switches.npos;
  return spec;
}

LightpathRequest Bare(const std::string& name, const std::string& ends) {
  return Ask(name, ends, Protection::kNone);
}

TEST_F(FibreSwitches, ChannelsThatGoOneWayShareACrossConnectUntilTheLastLeaves) {
  Rig& rig = Lay(WithSwitches("AX XB XC", "X"));
  Make(Bare("p", "AB"));
  Make(Bare("q", "BA"));
  EXPECT_EQ(rig.plant.Read("X")->size(), 2);
  EXPECT_TRUE(IsRefused(rig.Create(Bare("r", "AC")), Reason::kNoSpectrum, {.nodes = {"X"}}));
  EXPECT_TRUE(IsRefused(rig.Create(Bare("r", "AX")), Reason::kNoSpectrum, {.nodes = {"X"}}));

  rig.on_switch = [&](const std::string&) { EXPECT_EQ(rig.Light("q"), "XB AX @1"); };
  ASSERT_TRUE(Ok(rig.Delete("p")));
  rig.on_switch = nullptr;
  ASSERT_TRUE(Ok(rig.Delete("q")));
  EXPECT_EQ(rig.CrossConnects(), 0);
  Make(Bare("r", "AC"));
}

TEST_F(FibreSwitches, ARouteGoesRoundATurnThatIsTaken) {
  Rig& rig = Lay(WithSwitches("AX XB XC BD DC", "X"));
  Make(Bare("p", "AB"));
  Make(Bare("q", "AC"));
  EXPECT_EQ(rig.Light("q"), "AX XB BD DC @1");
}

// On one channel, through links that are named by their ends in order, such as "AX".
Route Through(const Network& network, const std::string& nodes, int channel) {
  Path path;
  for (size_t i = 0; i + 1 < nodes.size(); ++i) {
    path.push_back(network.ArcFrom(network.FindNode(nodes.substr(i, 1)),
                                   network.FindLink(nodes.substr(i, 2))));
  }
  return OnChannel(path, channel);
}

TEST_F(FibreSwitches, AGivenRouteMayPassOneIfItAgreesWithTheTurnsThere) {
  Rig& rig = Lay(WithSwitches("AX XB XC", "X"));
  const auto create = [&](const std::string& name, const std::string& nodes, int channel) {
    return rig.Await(rig.BeginCreate(Bare(name, {nodes.front(), nodes.back()}), true,
                                     {Through(rig.network(), nodes, channel)}));
  };
  EXPECT_TRUE(Ok(create("p", "AXB", 2)));
  EXPECT_TRUE(Ok(create("q", "AXB", 0)));
  EXPECT_EQ(rig.Light("p") + ", " + rig.Light("q"), "AX XB @2, AX XB @0");
  EXPECT_TRUE(Fails(create("r", "AXC", 1), absl::StatusCode::kFailedPrecondition, "node \"X\""));
  EXPECT_TRUE(Fails(create("r", "AX", 1), absl::StatusCode::kFailedPrecondition, "node \"X\""));
  Restart();
  ASSERT_TRUE(Ok(rig.Delete("p")));
  ASSERT_TRUE(Ok(rig.Delete("q")));
  EXPECT_TRUE(Ok(create("r", "AXC", 1)));
}

TEST_F(FibreSwitches, AGivenRouteDoesNotTurnAFibreThatHasForeignLight) {
  Rig& rig = Lay(WithSwitches("AX XB", "X"));
  ASSERT_TRUE(
      Ok(rig.AddForeign("A", {"theirs", "test-set", "AX", rig.network().grid().BandOf({3, 1})})));
  rig.Settle(1min);
  EXPECT_TRUE(Fails(rig.Preview(Bare("p", "AB"), {Through(rig.network(), "AXB", 0)}),
                    absl::StatusCode::kFailedPrecondition, "node \"X\""));
}

TEST_F(FibreSwitches, AnIdleBackupKeepsItsTurn) {
  Rig& rig = Lay(WithSwitches("AB AX XB XC", "X"));
  Make(Ask("p", "AB"));
  EXPECT_TRUE(IsRefused(rig.Create(Bare("q", "AC")), Reason::kNoSpectrum));
  Cut({"AB"});
  EXPECT_EQ(rig.Light("p"), "AX XB @0");
}

TEST_F(FibreSwitches, DetoursFoundTogetherDoNotCross) {
  Rig& rig = Lay(WithSwitches("AB AC AX XB XC", "X"));
  Make(Ask("p", "AB", Protection::kRestorable));
  Make(Ask("q", "AC", Protection::kRestorable));
  Cut({"AB", "AC"});
  EXPECT_EQ(rig.Light("p") + ", " + rig.Light("q"), "AX XB @0, dark");
}

TEST_F(FibreSwitches, LightThroughOneIsAdoptedWhenTheStoreIsLost) {
  Rig& rig = Lay(WithSwitches("AX XY YB CY", "XY"));
  Make(Bare("p", "AB"));
  Make(Bare("q", "AB"));
  rig.store.values.clear();
  const std::string& switches = Switches();
  Restart();
  EXPECT_EQ(switches, "");
  EXPECT_EQ(rig.Light("recovered-1") + ", " + rig.Light("recovered-2"), "AX XY YB @0, AX XY YB @1");
}

TEST_F(FibreSwitches, LightThatPassesNothingElseIsLeftAloneWhenTheStoreIsLost) {
  Rig& rig = Lay(WithSwitches("XY", "XY"));
  Make(Bare("p", "XY"));
  rig.store.values.clear();
  Restart();
  EXPECT_EQ(rig.CrossConnects(), 4);
}

TEST_F(FibreSwitches, OnePlusOneMayPassButNotEndAtOne) {
  Rig& rig = Lay(WithSwitches("AB AX XB", "X"));
  EXPECT_TRUE(IsInvalid(rig.Create(Ask("p", "AX", Protection::kOnePlusOne)), "two ways"));
  Make(Ask("p", "AB", Protection::kOnePlusOne));
}

TEST_F(FibreSwitches, AWindowMovesNothingOntoOrOffOne) {
  Rig& rig = Lay(WithSwitches("AB AX XB", "X"));
  LightpathRequest round = Bare("gap", "AB");
  round.constraints.avoid.links = {"AB"};
  Make(round);
  round.name = "p";
  Make(round);
  Make(Bare("q", "AB"));
  ASSERT_TRUE(Ok(rig.Delete("gap")));
  ASSERT_TRUE(Ok(rig.CreateWindow({.name = "w", .duration = 1h, .drain = {.links = {"AB"}}})));
  rig.Settle();
  EXPECT_EQ(rig.Light("p") + ", " + rig.Light("q"), "AX XB @1, AB @0");
  EXPECT_TRUE(Ok(rig.Reroute("q")));
  EXPECT_EQ(rig.Light("q"), "AX XB @0");
}

TEST_F(FibreSwitches, ANodeCannotBecomeOneUnderChannelsThatPartThere) {
  Rig& rig = Lay(WithSwitches("AX XB XC", ""));
  Make(Bare("p", "AB"));
  Make(Bare("q", "AC"));
  EXPECT_TRUE(Fails(rig.Revise(WithSwitches("AX XB XC", "X")),
                    absl::StatusCode::kFailedPrecondition, "different ways"));
}

}  // namespace
}  // namespace lightpath

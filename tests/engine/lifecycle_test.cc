#include "tests/engine/fixture.h"

namespace lightpath {
namespace {

using Lifecycle = EngineTest;
using absl::StatusCode;

TEST_F(Lifecycle, ADryRunShowsWhatACreateThenGets) {
  Rig& rig = Lay("AB BC CA", 2);
  const auto preview = rig.Preview(Ask("p", "AB"));
  ASSERT_TRUE(Ok(preview));
  rig.Settle();
  EXPECT_THAT(rig.stored, testing::IsEmpty());
  EXPECT_EQ(rig.CrossConnects(), 0);
  const engine::LightpathView made = rig.Create(Ask("p", "AB")).value();
  EXPECT_EQ(made.reservation.routes, preview->reservation.routes);
  EXPECT_EQ(made.request, preview->request);
}

TEST_F(Lifecycle, ARetryDuringSetUpWaitsForTheSameLightpath) {
  Rig& rig = Lay("AB BC CA", 2);
  const Rig::Pending first = rig.BeginCreate(Ask("p", "AB"));
  const Rig::Pending second = rig.BeginCreate(Ask("p", "AB"));
  EXPECT_EQ(rig.Await(first).value().request, rig.Await(second).value().request);
  EXPECT_EQ(rig.All().size(), 1);
  EXPECT_TRUE(Fails(rig.Create(Ask("p", "AC")), StatusCode::kAlreadyExists));
}

TEST_F(Lifecycle, ACreateThatDoesNotWaitIsFollowedByEvents) {
  Rig& rig = Lay("AB BC CA", 2);
  EXPECT_EQ(rig.Await(rig.BeginCreate(Ask("good", "AB"), false)).value().state,
            LightpathState::kProvisioning);
  EXPECT_EQ(Told(Event::Kind::kLightpathUp, "good"), 1);

  Doom("C", Fate::kRefused);
  EXPECT_TRUE(Ok(rig.Await(rig.BeginCreate(Ask("bad", "AC"), false))));
  ASSERT_EQ(rig.events.back().kind, Event::Kind::kLightpathFailed);
  EXPECT_TRUE(IsRefused(rig.events.back().failure, Reason::kDeviceRefused, {.nodes = {"C"}}));
  EXPECT_EQ(rig.All().size(), 1);
}

TEST_F(Lifecycle, ADeleteOvertakesASetUp) {
  Rig& rig = Lay("AB BC CA", 2);
  const Rig::Pending create = rig.BeginCreate(Ask("p", "AB"));
  while (rig.stored.empty() || rig.in_flight() < 2) rig.Deliver(0);
  // The deletion is stored while the two batches are still on their way.
  const Rig::Pending deletion = rig.BeginDelete("p");
  rig.Deliver(2);
  rig.Deliver(2);
  EXPECT_TRUE(Ok(rig.Await(deletion)));
  EXPECT_TRUE(IsRefused(rig.Await(create), Reason::kInterrupted));
  EXPECT_EQ(rig.CrossConnects(), 0);
}

TEST_F(Lifecycle, PortsAreCountedListedAndSharedBetweenDirections) {
  NetworkSpec spec = Sketch("AB", 8);
  spec.nodes[0].add_drop_port_count = 2;
  spec.nodes[1].add_drop_ports = {"red", "green", "blue"};
  Rig& rig = Lay(spec);
  LightpathRequest named = Ask("named", "AB", Protection::kNone);
  for (const char* wrong : {"mauve", "AB"}) {
    named.destination_port = wrong;
    EXPECT_TRUE(IsInvalid(rig.Create(named), wrong));
  }
  named.destination_port = "red";
  EXPECT_EQ(rig.Create(named).value().request.source_port, "add-drop-1");
  named.name = "again";
  EXPECT_TRUE(IsRefused(rig.Create(named), Reason::kNoPort, {.nodes = {"B"}}));

  for (const char* ends : {"AB", "BA"}) {
    LightpathRequest one_way = Ask(ends, ends, Protection::kNone);
    one_way.unidirectional = true;
    Make(one_way);
  }
  EXPECT_EQ(rig.Get("BA").request.source_port, "green");
  EXPECT_TRUE(IsRefused(rig.Create(Ask("extra", "AB", Protection::kNone)), Reason::kNoPort,
                        {.nodes = {"A"}}));
  EXPECT_TRUE(Ok(rig.Delete("named")));
  Make(Ask("extra", "AB", Protection::kNone));
}

TEST_F(Lifecycle, MistakesInConstraintsAreNamed) {
  Rig& rig = Lay("AB BC CA", 2);
  const auto with = [&](const Constraints& constraints,
                        Protection protection = Protection::kShared) {
    LightpathRequest request = Ask("p", "AB", protection);
    request.constraints = constraints;
    return rig.Create(request);
  };
  EXPECT_TRUE(IsInvalid(with({.avoid = {.links = {"ab"}}}), "no link is named \"ab\""));
  EXPECT_TRUE(IsInvalid(with({.avoid = {.risk_groups = {"duct"}}}), "no risk group"));
  EXPECT_TRUE(IsInvalid(with({.avoid = {.nodes = {"A"}}}), "to be avoided"));
  EXPECT_TRUE(IsInvalid(with({.via_nodes = {"C", "C"}}), "twice"));
  EXPECT_TRUE(IsInvalid(with({.diverse_from = {"q"}}), "no lightpath is named \"q\""));
  EXPECT_TRUE(IsInvalid(with({.node_diverse = true, .via_nodes = {"C"}}), "node-diverse"));
  EXPECT_TRUE(IsInvalid(with({.node_diverse = true}, Protection::kNone), "node_diverse needs"));
  EXPECT_TRUE(IsInvalid(with({.max_length_km = -1}), "max_length_km"));
  EXPECT_TRUE(IsRefused(with({.max_latency = 97us}), Reason::kConstraints));
  EXPECT_TRUE(Ok(with({.max_latency = 98us})));
}

TEST_F(Lifecycle, TheNumberOfLightpathsIsLimited) {
  Rig& rig = Lay("AB", 4, {.max_lightpaths = 1});
  Make(Ask("p", "AB", Protection::kNone));
  EXPECT_TRUE(IsRefused(rig.Create(Ask("q", "AB", Protection::kNone)), Reason::kOverloaded));
}

TEST_F(Lifecycle, AFailedStoreRefusesChangesWhileProtectionGoesOn) {
  Rig& rig = Lay("AB BC CA", 4);
  Make(Ask("p", "AB"));
  rig.store_fate = [] { return Fate::kRefused; };
  const std::string& switches = Switches();
  EXPECT_TRUE(IsRefused(rig.Delete("p"), Reason::kStoreFailed));
  EXPECT_TRUE(IsRefused(rig.Create(Ask("q", "AB")), Reason::kStoreFailed));
  EXPECT_TRUE(IsRefused(rig.Switch("p"), Reason::kStoreFailed));
  EXPECT_EQ(switches, "");
  EXPECT_TRUE(IsRefused(rig.Tell({"sdn", {.links = {"AB"}}}), Reason::kStoreFailed));
  EXPECT_EQ(rig.Light("p"), "CA BC @0");

  rig.store_fate = nullptr;
  rig.Settle(2s);
  EXPECT_EQ(Told(Event::Kind::kStoreRecovered, ""), 1);
  Make(Ask("q", "AC", Protection::kNone));
  Restart();
  EXPECT_EQ(rig.Light("p"), "CA BC @0");
}

TEST_F(Lifecycle, ARerouteThatCannotBeStoredChangesNothing) {
  Rig& rig = Lay("AB BC CA AD DB", 2);
  Make(Ask("p", "AB"));
  const Reservation before = rig.Get("p").reservation;
  rig.store_fate = [] { return Fate::kRefused; };
  const std::string& switches = Switches();
  EXPECT_TRUE(IsRefused(rig.Reroute("p", {.links = {"AB"}}), Reason::kStoreFailed));
  EXPECT_EQ(rig.Get("p").reservation.routes, before.routes);
  EXPECT_EQ(switches, "");
}

}  // namespace
}  // namespace lightpath

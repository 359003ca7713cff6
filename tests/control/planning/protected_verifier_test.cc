// The independent verifier of protected plans: on plans that are spoilt by hand, on the planner's,
// and on random mutations of those, where the daemon's rules must come to the same verdict.
#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "control/base/text.h"
#include "control/planning/protection/verifier/verifier.h"
#include "control/spectrum/reservation_rules.h"
#include "tests/control/planning/snapshots.h"
#include "tests/support/oracle.h"

namespace lightpath::planning::protection {
namespace {

class ProtectedVerifier : public testing::Test {
 protected:
  void Use(const NetworkSpec& spec) { plan_ = {Built(spec)}; }
  PlannedLightpath& Add(const LightpathRequest& request, const std::string& working,
                        const std::string& backup = "") {
    plan_.lightpaths.push_back({request, RouteFrom(*plan_.network, request.source, working),
                                RouteFrom(*plan_.network, request.source, backup)});
    return plan_.lightpaths.back();
  }
  testing::AssertionResult Rejects(const std::string& words) const {
    return Fails(Verify(plan_), absl::StatusCode::kFailedPrecondition, words);
  }
  // The same after a change to the last lightpath, which is then undone.
  testing::AssertionResult Rejects(const std::string& words,
                                   const std::function<void(PlannedLightpath&)>& spoil) const {
    ProtectedPlan spoilt = plan_;
    spoil(spoilt.lightpaths.back());
    return Fails(Verify(spoilt), absl::StatusCode::kFailedPrecondition, words);
  }

  ProtectedPlan plan_;
};

TEST_F(ProtectedVerifier, CatchesEachFaultOfOneLightpath) {
  NetworkSpec spec = Sketch("AB:10:duct BC CD DA AC:10:duct", 4);
  spec.reserved = {{3, 1}};
  Use(spec);
  Add(Ask("p", "AC"), "AB BC @0", "DA CD @1");
  EXPECT_EQ(Verify(plan_).value(), (Findings{2, 8, 4, 0}));
  using P = PlannedLightpath;
  EXPECT_TRUE(Rejects("is broken", [](P& p) { std::swap(p.working[0], p.working[1]); }));
  EXPECT_TRUE(Rejects("does not reach", [](P& p) { p.backup.pop_back(); }));
  EXPECT_TRUE(Rejects("twice", [](P& p) { p.working[1].arc = Reverse(p.working[0].arc); }));
  EXPECT_TRUE(Rejects("without a converter", [](P& p) { p.working[1].slot.channel = 2; }));
  EXPECT_TRUE(Rejects("reserved", [](P& p) { p.backup = OnChannel(PathOf(p.backup), 3); }));
  EXPECT_TRUE(Rejects("off the grid", [](P& p) { p.backup = OnChannel(PathOf(p.backup), 4); }));
  EXPECT_TRUE(Rejects("width", [](P& p) { p.working = OnSlot(PathOf(p.working), {0, 2}); }));
  EXPECT_TRUE(Rejects("not of its class", [](P& p) { p.request.protection = Protection::kNone; }));
  EXPECT_TRUE(Rejects("protects no working route", [](P& p) { p.working.clear(); }));
  EXPECT_TRUE(Rejects("risk group \"duct\"",
                      [&](P& p) { p.backup = RouteFrom(*plan_.network, "A", "AC @1"); }));
  EXPECT_TRUE(Rejects("avoid node \"D\"", [](P& p) { p.request.constraints.avoid.nodes = {"D"}; }));
  EXPECT_TRUE(
      Rejects("does not pass \"B\"", [](P& p) { p.request.constraints.via_nodes = {"B"}; }));
  EXPECT_TRUE(Rejects("max_length_km", [](P& p) { p.request.constraints.max_length_km = 19; }));
  EXPECT_TRUE(Rejects("max_latency", [](P& p) {
    p.request.constraints.max_latency = std::chrono::microseconds(97);
  }));
  EXPECT_TRUE(Rejects("fixed frequency", [&](P& p) {
    p.request.signal.centre_mhz = spec.grid.start_mhz + spec.grid.step_mhz / 2;
  }));
}

TEST_F(ProtectedVerifier, KnowsReachRelaysAndAddDropGroups) {
  NetworkSpec spec = WithModes(Sketch("AB:90 BC:90 AD", 8));
  spec.nodes[0].add_drop_groups = {{"g", {"g1", "g2"}}};
  spec.nodes[1].regenerators = {1, 25'000};
  Use(spec);
  const auto add = [&](const char* name, const char* ends, const char* port, const char* links,
                       Slot slot) {
    PlannedLightpath& lightpath = Add(Ask(name, ends, Protection::kNone), links);
    lightpath.request.source_port = port;
    lightpath.working = OnSlot(PathOf(lightpath.working), slot);
  };
  add("far", "AC", "g1", "AB BC", {0, 2});
  EXPECT_TRUE(Rejects("beyond the reach"));
  plan_.lightpaths[0].working[1].relay = plan_.network->FindRelay(NodeId(1), "regenerator-1");
  EXPECT_TRUE(Ok(Verify(plan_)));
  using P = PlannedLightpath;
  EXPECT_TRUE(Rejects("shifts its frequency", [](P& p) { p.working[1].slot.channel = 3; }));
  EXPECT_TRUE(Rejects("narrower than any mode", [](P& p) { p.request.signal.rate_gbps = 200; }));

  add("near", "AD", "g2", "AD", {2, 2});
  EXPECT_TRUE(Ok(Verify(plan_)));
  EXPECT_TRUE(Rejects("add/drop group \"g\"", [](P& p) { p.working[0].slot.channel = 1; }));
  EXPECT_TRUE(Rejects("port of its own", [](P& p) { p.request.source_port = "g1"; }));
  EXPECT_TRUE(Rejects("port of its own", [](P& p) { p.request.source_port = ""; }));
}

TEST_F(ProtectedVerifier, LetsBackupsShareUnlessOneFailureNeedsBoth) {
  // The two working routes cross at X, and both backups take EF.
  Use(Sketch("AX XB CX XD AE CE EF FB FD", 2));
  Add(Ask("p", "AB"), "AX XB @0", "AE EF FB @0");
  Add(Ask("q", "CD"), "CX XD @0", "CE EF FD @0");
  EXPECT_EQ(Verify(plan_).value().spare_channel_links, 10);
  using P = PlannedLightpath;
  EXPECT_TRUE(
      Rejects("if node \"X\" fails", [](P& p) { p.request.constraints.node_diverse = true; }));
  for (const Protection protection : {Protection::kDedicated, Protection::kOnePlusOne})
    EXPECT_TRUE(Rejects("link \"EF\"", [&](P& p) { p.request.protection = protection; }));
  EXPECT_TRUE(Rejects("shares a risk with \"p\"", [](P& p) {
    p.request.constraints = {.node_diverse = true, .diverse_from = {"p"}};
  }));

  Add(Ask("extra", "EF", Protection::kPreemptible), "EF @0");
  EXPECT_EQ(Verify(plan_).value().spare_channel_links, 8);
  EXPECT_TRUE(
      Rejects("clashes with \"extra\"", [](P& p) { p.request.protection = Protection::kNone; }));
  Add(Ask("twin", "AB"), "AX XB @1", "AE EF FB @0");
  EXPECT_TRUE(Rejects("if link \"AX\" fails"));
}

// With every class, constraint and kind of equipment.
migration::Snapshot EquippedProblem(Dice& dice) {
  NetworkSpec spec = RandomMesh(dice, 6, 4, 2, 8);
  if (dice.Percent(60)) EquipAtRandom(dice, spec);
  migration::Snapshot snapshot(Built(spec));
  const Network& network = *snapshot.network;
  const auto any_node = [&] { return network.node(dice.Pick(network.nodes())).name; };
  IdVector<NodeId, std::vector<std::string>> free_ports(network.node_count());
  for (const NodeId node : network.nodes()) free_ports[node] = network.ListedPorts(node);
  const auto take_port = [&](const std::string& name, std::string& port) {
    const NodeId node = network.FindNode(name);
    if (free_ports[node].empty()) return network.node(node).add_drop_groups.empty();
    port = free_ports[node].back();
    free_ports[node].pop_back();
    return true;
  };
  for (size_t i = 0; i < 16; ++i) {
    LightpathRequest request{
        fmt::format("p{}", i), any_node(), any_node(),
        dice.Percent(50) ? Protection::kShared : static_cast<Protection>(dice.Below(6)),
        dice.Percent(25)};
    if (dice.Percent(30)) request.signal = RandomSignal(dice, spec);
    Constraints& constraints = request.constraints;
    constraints.node_diverse = dice.Percent(25);
    if (dice.Percent(15)) constraints.avoid.links = {network.link(dice.Pick(network.links())).name};
    if (dice.Percent(10)) constraints.via_nodes = {any_node()};
    if (dice.Percent(15)) constraints.max_length_km = 200;
    if (!snapshot.entries.empty() && dice.Percent(20))
      constraints.diverse_from = {dice.Pick(snapshot.entries).request.name};
    if (CheckRequest(network, request, Network::Unknown::kRefuse).ok() &&
        take_port(request.source, request.source_port) &&
        take_port(request.destination, request.destination_port)) {
      AddEntry(snapshot, request);
    }
  }
  return snapshot;
}

ProtectedPlan PlanOf(const migration::Snapshot& snapshot) {
  ProtectedPlan plan{snapshot.network};
  for (const migration::SnapshotEntry& entry : snapshot.entries) {
    plan.lightpaths.push_back({entry.request, entry.reservation[RouteRole::kWorking],
                               entry.reservation[RouteRole::kBackup]});
  }
  return plan;
}

void Mutate(Dice& dice, const Network& network, migration::SnapshotEntry& entry) {
  const bool backup = !entry.reservation[RouteRole::kBackup].empty() && dice.Percent(60);
  Route& route = entry.reservation[backup ? RouteRole::kBackup : RouteRole::kWorking];
  if (route.empty()) return;
  Hop& hop = route[dice.Below(route.size())];
  const auto channel = static_cast<uint16_t>(dice.Below(network.grid().channels));
  const auto width = static_cast<uint16_t>(1 + dice.Below(3));
  const std::span<const LinkId> shelves = network.ShelvesAt(network.tail(hop.arc));
  switch (dice.Below(8)) {
    case 0:
      hop.slot.channel = channel;
      break;
    case 1:
      hop.relay = hop.relay.valid() || shelves.empty() ? Relay() : Relay(dice.Pick(shelves), 0);
      break;
    case 2:
      for (Hop& each : route) each.slot.width = width;
      break;
    case 3:
      entry.request.protection = static_cast<Protection>(dice.Below(6));
      break;
    case 4:
      entry.request.constraints.node_diverse = true;
      break;
    case 5:
      route = OnSlot(PathOf(dice.Pick(oracle::AllRoutes(network, network.tail(route.front().arc),
                                                        network.head(route.back().arc), 1))),
                     hop.slot);
      break;
    default:
      for (Hop& each : route) each.slot.channel = channel;
  }
  entry.reservation.sharing = SharingClassOf(network, entry.request);
}

TEST(ProtectedVerifierOnRandomPlans, AcceptsThePlannersAndJudgesMutationsAsTheDaemonDoes) {
  int accepted = 0;
  int rejected = 0;
  for (uint64_t seed = 1; seed <= 150; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    migration::Snapshot snapshot = EquippedProblem(dice);
    const Reoptimised result = Reoptimise(snapshot, {.work_limit = 300'000});
    for (const LightpathId id : snapshot.entries.ids())
      snapshot.entries[id].reservation = result.reservations[id.index()];
    const absl::StatusOr<Findings> findings = Verify(PlanOf(snapshot));
    EXPECT_TRUE(Ok(findings));
    if (!findings.ok()) continue;
    const migration::Usage& usage = result.plan.after;
    EXPECT_EQ(*findings, (Findings{usage.channels, usage.channel_links, usage.spare_channel_links,
                                   usage[migration::Deficit::kBackup]}));

    for (int i = 0; i < 60; ++i) {
      migration::Snapshot mutant = snapshot;
      migration::SnapshotEntry& entry =
          mutant.entries[LightpathId(dice.Below(mutant.entries.size()))];
      Mutate(dice, *mutant.network, entry);
      if (!CheckRequest(*mutant.network, entry.request, Network::Unknown::kRefuse).ok()) continue;
      absl::Status by_rules = migration::CheckSnapshot(mutant);
      if (by_rules.ok()) by_rules = migration::CheckDiversity(mutant);
      const RoutePair routes{entry.reservation[RouteRole::kWorking],
                             entry.reservation[RouteRole::kBackup]};
      for (const RouteRole role : kReservedRoles) {
        if (!by_rules.ok()) break;
        by_rules =
            CheckQuality(*mutant.network, DemandOf(*mutant.network, entry.request), routes, role);
      }
      const absl::Status verdict = Verify(PlanOf(mutant)).status();
      EXPECT_EQ(verdict.ok(), by_rules.ok()) << verdict << " against " << by_rules;
      ++(verdict.ok() ? accepted : rejected);
    }
  }
  EXPECT_GT(accepted, 1000);
  EXPECT_GT(rejected, 1000);
}

}  // namespace
}  // namespace lightpath::planning::protection

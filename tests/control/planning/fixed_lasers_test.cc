// Windows and plans for lightpaths that must keep one frequency.
#include <algorithm>

#include "control/base/text.h"
#include "control/optics/tuning.h"
#include "control/planning/protection/verifier/verifier.h"
#include "control/routing/port_assignment.h"
#include "control/routing/router.h"
#include "tests/control/planning/snapshots.h"

namespace lightpath {
namespace {

migration::Snapshot WithFixedLasers(NetworkSpec spec) {
  for (Node& node : spec.nodes) node.fixed_frequency = true;
  return migration::Snapshot(Built(std::move(spec)));
}

std::string RoutesText(const migration::Snapshot& snapshot, const Reservation& reservation) {
  return LinksAndChannel(*snapshot.network, reservation[RouteRole::kWorking]) + " / " +
         LinksAndChannel(*snapshot.network, reservation[RouteRole::kBackup]);
}

absl::Status VerifyTuned(const migration::Snapshot& snapshot,
                         const std::vector<Reservation>& after) {
  planning::protection::ProtectedPlan plan{snapshot.network};
  for (const LightpathId id : snapshot.entries.ids()) {
    const Route& before = snapshot.entries[id].reservation[RouteRole::kWorking];
    const RoutePair routes = RoutesOf(after[id.index()]);
    plan.lightpaths.push_back({snapshot.entries[id].request, routes.working, routes.backup, "", "",
                               before.empty() ? std::nullopt : std::optional(before.front().slot)});
  }
  return planning::protection::Verify(plan).status();
}

TEST(FixedLasers, TheRulesAndTheVerifierRefuseAMoveToAnotherFrequency) {
  migration::Snapshot snapshot = WithFixedLasers(Sketch("AB AC CB AD DB", 4));
  AddEntry(snapshot, Ask("lit", "AB"), "AB @2", "AC CB @2");
  AddEntry(snapshot, Ask("new", "AB"));
  const migration::LightpathIndex index(snapshot);
  const auto expect = [&](const std::string& name, const std::string& working,
                          const std::string& backup, const std::string& words) {
    const migration::Move move{.lightpath = name,
                               .to = {RouteFrom(*snapshot.network, "A", working),
                                      RouteFrom(*snapshot.network, "A", backup)}};
    std::vector<Reservation> after;
    for (const migration::SnapshotEntry& entry : snapshot.entries)
      after.push_back(entry.reservation);
    after[index.Find(name).index()] = ReservationOf({}, move.to);
    for (const absl::Status& verdict :
         {migration::MigrationState(index).Play({&move, 1}), VerifyTuned(snapshot, after)}) {
      EXPECT_TRUE(words.empty() ? Ok(verdict)
                                : Fails(verdict, absl::StatusCode::kFailedPrecondition, words));
    }
  };
  expect("lit", "AD DB @2", "AB @2", "");
  expect("lit", "AD DB @0", "AB @0", "frequency");
  expect("lit", "AB @2", "AD DB @1", "frequency");
  expect("new", "AB @0", "AD DB @0", "");
  expect("new", "AB @0", "AD DB @1", "its backup differs from its working route");
}

TEST(FixedLasers, AWindowReplacesAStoredBackupOnAnotherFrequency) {
  migration::Snapshot snapshot = WithFixedLasers(Sketch("AB AC CB", 4));
  AddEntry(snapshot, Ask("p", "AB"), "AB @2", "AC CB @0");
  const Reoptimised result = Reoptimise(snapshot);
  EXPECT_EQ(result.plan.before[migration::Deficit::kBackup], 1);
  EXPECT_EQ(result.plan.after[migration::Deficit::kBackup], 0);
  EXPECT_EQ(RoutesText(snapshot, result.reservations[0]), "AB @2 / AC CB @2");
  EXPECT_EQ(result.plan.bounds.channels, 3);
}

TEST(FixedLasers, ABackupOnAnotherFrequencyDoesNotKeepTrafficOnADrainedLink) {
  migration::Snapshot snapshot = WithFixedLasers(Sketch("AB AC CB", 4));
  AddEntry(snapshot, Ask("p", "AB"), "AB @2", "AC CB @0");
  snapshot.conditions.restrictions[snapshot.network->FindLink("AB")].drained = true;
  EXPECT_EQ(RoutesText(snapshot, Reoptimise(snapshot).reservations[0]), "AC CB @2 / AB @2");
}

TEST(FixedLasers, ADrainLeavesEveryLitLinkSoThatItCanMakeBeforeBreak) {
  // The shortest way round BC would keep AB, on the channel that is lit.
  migration::Snapshot snapshot =
      WithFixedLasers(Sketch("AB BC BD DC AE EF FG GH HI IJ JK KL LM MN NO OP PC", 4));
  AddEntry(snapshot, Ask("p", "AC", Protection::kNone), "AB BC @1");
  snapshot.conditions.restrictions[snapshot.network->FindLink("BC")].drained = true;
  const Reoptimised result = Reoptimise(snapshot);
  EXPECT_EQ(result.plan.after[migration::Deficit::kDraining], 0);
  EXPECT_EQ(result.reservations[0][RouteRole::kWorking].front().slot.channel, 1);
}

TEST(FixedLasers, AStoredRouteWithTwoFrequenciesIsLeftAlone) {
  NetworkSpec spec = Sketch("AB BC AC", 4);
  spec.nodes[1].converters.count = 1;
  migration::Snapshot snapshot = WithFixedLasers(spec);
  snapshot.goal = WindowGoal::kFewestChannelLinks;
  Hop& last = AddEntry(snapshot, Ask("p", "AC", Protection::kNone), "AB BC @1")
                  .reservation[RouteRole::kWorking]
                  .back();
  last.slot.channel = 3;
  last.relay = Relay(snapshot.network->ShelvesAt(snapshot.network->FindNode("B")).front(), 0);
  EXPECT_TRUE(Reoptimise(snapshot).plan.moves.empty());
}

TEST(FixedLasers, BothLegsOfARetunableOnePlusOneMoveDownTogether) {
  NetworkSpec spec = Sketch("AB AC CB", 4);
  spec.links[2].reserved = {{0, 1}};
  spec.transponders = {{.name = "t", .node = "A", .ports = {{"1", "c1"}}}};
  migration::Snapshot snapshot(Built(spec));
  LightpathRequest request = Ask("p", "AB", Protection::kOnePlusOne);
  request.source_port = "c1";
  AddEntry(snapshot, request, "AB @3", "AC CB @3");
  const Reoptimised result = Reoptimise(snapshot);
  EXPECT_EQ(result.plan.after.channels, 2);
  EXPECT_TRUE(SameTuning(result.reservations[0][RouteRole::kWorking],
                         result.reservations[0][RouteRole::kBackup]));
}

TEST(FixedLasers, TheSearchAndTheModelWidenTheShorterRouteAndShareAGroupsChannel) {
  NetworkSpec spec = WithModes(Sketch("AB:90 AC:100 CB:100", 8));
  spec.nodes[0].add_drop_groups = {{"g", {"g1"}}};
  migration::Snapshot snapshot = WithFixedLasers(spec);
  LightpathRequest request = Ask("p", "AB");
  request.signal.rate_gbps = 100;
  request.source_port = "g1";
  AddEntry(snapshot, request);
  for (const std::optional<size_t> model_paths :
       {std::optional<size_t>(), std::optional<size_t>(9)}) {
    const Reoptimised result = Reoptimise(snapshot, {.model_paths = model_paths});
    EXPECT_EQ(result.plan.served, 1);
    EXPECT_TRUE(Ok(VerifyTuned(snapshot, result.reservations)));
    if (!model_paths) {
      EXPECT_EQ(result.plan.after.channels, 3);
    }
  }
}

// These are too large for the model, so the search does all the work.
TEST(FixedLasers, PlansOnEquippedNetworksPassTheVerifierAndServeAsManyAsTheRouter) {
  size_t by_planner = 0;
  size_t by_router = 0;
  for (uint64_t seed = 1; seed <= 30; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    NetworkSpec spec = RandomMesh(dice, 8, 8, 1, 8);
    EquipAtRandom(dice, spec);
    migration::Snapshot snapshot = WithFixedLasers(spec);
    const Network& network = *snapshot.network;
    Ledger ledger(network);
    routing::Router router(ledger, snapshot.conditions);
    routing::RoundRobinPorts ports(network);
    for (int i = 0; i < 24; ++i) {
      LightpathRequest request{fmt::format("p{}", i), dice.Pick(spec.nodes).name,
                               dice.Pick(spec.nodes).name};
      if (dice.Percent(50)) request.protection = static_cast<Protection>(dice.Below(6));
      request.signal = RandomSignal(dice, spec);
      if (!CheckRequest(network, request, Network::Unknown::kRefuse).ok() ||
          !ports.Assign(request).ok())
        continue;
      const LightpathId id(snapshot.entries.size());
      migration::SnapshotEntry& entry = AddEntry(snapshot, request);
      const routing::RoutingResult found = router.Find(DemandOf(network, request));
      ledger.Set(id, {entry.reservation.sharing, {found.working, found.backup}});
      by_router += found ? 1 : 0;
      if (!found || i >= 8) continue;
      entry.reservation = ledger[id];
      entry.active = RouteRole::kWorking;
    }
    const Reoptimised result = Reoptimise(snapshot, {.work_limit = 20'000'000});
    EXPECT_TRUE(Ok(VerifyTuned(snapshot, result.reservations)));
    by_planner += result.plan.served;
  }
  EXPECT_GT(by_router, 200);
  EXPECT_GE(by_planner, by_router);
}

}  // namespace
}  // namespace lightpath

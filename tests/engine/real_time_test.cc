// No step of the engine is long, however large the network and however hard the request.
#include <map>

#include "control/base/text.h"
#include "control/base/work.h"
#include "tests/engine/fixture.h"

namespace lightpath {
namespace {

constexpr int64_t kSlice = 2000;
constexpr size_t kSide = 16;

std::string NodeAt(size_t row, size_t column) {
  return fmt::format("N{}", row % kSide * kSide + column % kSide);
}

// An engine with 1,500 lightpaths on 256 nodes. Its devices and its store answer at once.
class RealTime : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_TRUE(Ok(engine_.Start({})));
    for (const NodeId node : engine_.network()->nodes()) engine_.OnAlarms(node, {});
    Settle();
    Dice dice(1);
    for (int i = 0; i < 1500; ++i) {
      const size_t row = dice.Below(kSide);
      const size_t column = dice.Below(kSide);
      Create({fmt::format("p{}", i), NodeAt(row, column),
              NodeAt(row + 1 + dice.Below(2), column + dice.Below(3)),
              i % 2 == 0 ? Protection::kShared : Protection::kRestorable});
      Settle();
    }
    ASSERT_EQ(Up(), 1500);
    most_ = all_ = 0;
  }

  void Create(LightpathRequest request) {
    Step([&] {
      engine_.Create(request, true, {}, [](const auto& made) { EXPECT_TRUE(Ok(made)); });
    });
  }
  size_t Up() const { return engine_.Count().by_state[static_cast<size_t>(LightpathState::kUp)]; }

  // One input, whose work is counted.
  void Step(absl::FunctionRef<void()> input) {
    const int64_t before = work::Total();
    input();
    most_ = std::max(most_, work::Total() - before);
    all_ += work::Total() - before;
  }

  // Returns whether the engine wanted anything.
  bool Answer() {
    if (std::optional<reconciler::DeviceCall> call = engine_.NextDeviceCall()) {
      const std::string& name = engine_.network()->node(call->node).name;
      if (call->batch) {
        Step([&] { engine_.OnApplied(call->node, plant_.Apply(name, *call->batch)); });
      } else {
        Step([&] { engine_.OnRead(call->node, plant_.Read(name)); });
      }
      return true;
    }
    if (!engine_.NextWrite()) return false;
    Step([&] { engine_.OnStored(absl::OkStatus()); });
    return true;
  }

  void Settle(Duration duration = 0s) {
    for (const Time end = now_ + duration;;) {
      while (Answer()) {
      }
      if (engine_.next_wake() > end) return;
      engine_.SetTime(now_ = std::max(now_, engine_.next_wake()));
      Step([&] { engine_.Work(); });
    }
  }

  // The switch-over itself is not counted, since its work follows the lightpaths that are hit.
  void Report(const Elements& failed, const Elements& repaired = {}) {
    engine_.OnReport({"test", failed, repaired}, [](const absl::Status&) {});
  }

  void ExpectManyShortSteps() {
    Settle(1s);
    EXPECT_LE(most_, 2 * kSlice);
    EXPECT_GE(all_, 5 * kSlice);
    most_ = all_ = 0;
  }

  // The links that leave a row of nodes downwards.
  Elements Row(size_t row, size_t columns) const {
    Elements links;
    for (const Link& link : spec_.links) {
      for (size_t column = 0; column < columns; ++column) {
        if (link.a == NodeAt(row, column) && link.b == NodeAt(row + 1, column))
          links.links.push_back(link.name);
      }
    }
    return links;
  }

  static LightpathRequest Hard() {
    LightpathRequest request{"hard", NodeAt(0, 0), NodeAt(0, 2)};
    request.constraints.via_nodes = {NodeAt(8, 8), NodeAt(4, 12)};
    return request;
  }

  NetworkSpec spec_ = Torus(kSide, kSide, 192);
  EmulatedPlant plant_{Built(spec_)};
  engine::Engine engine_{Built(spec_), {.wait_to_restore = 0s, .slice = kSlice}};
  Time now_;
  int64_t most_ = 0;
  int64_t all_ = 0;
};

TEST_F(RealTime, AHardCreateAndItsRerouteRunInSlices) {
  Create(Hard());
  ExpectManyShortSteps();
  bool moved = false;
  Step([&] { engine_.Reroute("hard", {}, [&](const auto& view) { moved = view.ok(); }); });
  ExpectManyShortSteps();
  EXPECT_TRUE(moved);
}

TEST_F(RealTime, ACutIsHandledWhileASearchIsPaused) {
  Create(Hard());
  ASSERT_FALSE(engine_.Get("hard").ok());
  const Route working = engine_.Get("p0")->reservation[RouteRole::kWorking];
  const LinkId cut = LinkOf(working.front().arc);
  Report({.links = {engine_.network()->link(cut).name}});
  while (Answer()) {
  }
  EXPECT_EQ(engine_.Get("p0")->active, RouteRole::kBackup);
  ASSERT_FALSE(engine_.Get("hard").ok());
  Settle();
  EXPECT_EQ(engine_.Get("hard")->state, LightpathState::kUp);
}

TEST_F(RealTime, ARefusalThatARepairOutdatesIsNotGiven) {
  const Elements end{.nodes = {NodeAt(8, 8)}};
  Report(end);
  Settle(1s);
  std::optional<absl::Status> result;
  engine_.Preview({"x", NodeAt(0, 0), NodeAt(8, 8)}, {},
                  [&](const auto& view) { result = view.status(); });
  engine_.Work();
  ASSERT_FALSE(result);
  Report({}, end);
  Settle();
  EXPECT_TRUE(Ok(result.value_or(absl::UnknownError("no answer"))));
}

TEST_F(RealTime, ASearchWhoseCallerHasGoneIsDropped) {
  absl::Status result;
  bool gone = false;
  engine::LightpathCaller caller([&](const auto& view) { result = view.status(); });
  caller.has_gone = [&] { return gone; };
  engine_.Create(Hard(), true, {}, caller);
  gone = true;
  Settle();
  EXPECT_TRUE(absl::IsDeadlineExceeded(result));
  EXPECT_LT(all_, kSlice);
  EXPECT_FALSE(engine_.Get("hard").ok());
  Create(Hard());
  Settle();
  EXPECT_EQ(Up(), 1501);
}

TEST_F(RealTime, RestorationLightsItsFirstPathsBeforeItHasFoundTheLast) {
  Report(Row(3, 12));
  while (Answer()) {
  }
  const size_t up_at_first = Up();
  while (Up() == up_at_first) {
    engine_.Work();
    while (Answer()) {
    }
  }
  const size_t up_early = Up();
  most_ = 0;
  ExpectManyShortSteps();
  EXPECT_LT(up_early - up_at_first, (Up() - up_at_first) / 2);
}

TEST_F(RealTime, AWhatIfRunsInSlicesAndForetellsTheOutcome) {
  size_t hit = 0;
  size_t down = 0;
  Step([&] {
    engine_.WhatIf(Row(3, 8), [&](const auto& impacts) {
      hit = impacts->size();
      down = std::ranges::count(*impacts, engine::Outcome::kDown, &engine::Impact::outcome);
    });
  });
  ExpectManyShortSteps();
  EXPECT_GT(hit, 40);
  Report(Row(3, 8));
  Settle();
  EXPECT_EQ(Up(), 1500 - down);
}

TEST_F(RealTime, ARevisionRunsInSlicesAndSeesWhatChangesMeanwhile) {
  const Route working = engine_.Get("p1")->reservation[RouteRole::kWorking];
  const std::string cut = engine_.network()->link(LinkOf(working.front().arc)).name;
  spec_.links.push_back({"new", NodeAt(0, 0), NodeAt(5, 5), 10});
  std::optional<absl::Status> result;
  Step([&] {
    engine_.SetNetwork(Network::Build(spec_, engine_.network().get()).value(),
                       [&](const absl::Status& status) { result = status; });
  });
  for (int i = 0; i < 10; ++i) Step([&] { engine_.Work(); });
  ASSERT_FALSE(result);
  Report({.links = {cut}});
  ExpectManyShortSteps();
  EXPECT_TRUE(Ok(result.value_or(absl::UnknownError("no answer"))));
  EXPECT_EQ(engine_.Get("p1")->active, RouteRole::kDetour);
  EXPECT_EQ(Up(), 1500);
}

TEST_F(RealTime, ViewsAndAWindowsSnapshotRunInSlices) {
  size_t listed = 0;
  std::string after;
  do {
    Step([&] {
      const engine::Page page = engine_.List(after, SIZE_MAX, {});
      listed += page.lightpaths.size();
      after = page.resume_after;
    });
  } while (!after.empty());
  EXPECT_EQ(listed, 1500);
  Step([&] { engine_.Survey([&](const auto& view) { listed = view->nodes.size(); }); });
  ExpectManyShortSteps();
  EXPECT_EQ(listed, kSide * kSide);
  Step([&] {
    engine_.CreateWindow({.name = "w", .duration = 1h, .dry_run = true}, [](const auto&) {});
  });
  ExpectManyShortSteps();
  EXPECT_EQ(engine_.NextPlanJob().value_or(engine::PlanJob()).number, 1);
}

using Slices = EngineTest;

TEST_F(Slices, ASnapshotHasNoTrafficOnALinkThatItHasAsCut) {
  for (int ticks = 0; ticks < 120; ++ticks) {
    Rig& rig = Lay("AB BC CA", 4, {.wait_to_restore = 0s, .slice = 1});
    Make(Ask("p", "AB", Protection::kNone));
    Cut({"AB"});
    size_t snapshots = 0;
    rig.optimiser = [&](const migration::Snapshot& snapshot) {
      ++snapshots;
      EXPECT_FALSE(snapshot.entries[LightpathId(0)].active &&
                   snapshot.conditions.restrictions[snapshot.network->FindLink("AB")].cut);
      return Rig::Optimise(snapshot);
    };
    ASSERT_TRUE(Ok(rig.CreateWindow({.name = "w", .duration = 1h, .dry_run = true})));
    for (int i = 0; i < ticks; ++i) rig.Tick(0s);
    Repair({"AB"});
    EXPECT_EQ(snapshots, 1);
  }
}

}  // namespace
}  // namespace lightpath

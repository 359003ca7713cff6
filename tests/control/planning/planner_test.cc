#include "control/graph/k_shortest_paths.h"
#include "control/planning/common/shortest_paths.h"
#include "control/planning/ilp/glpk.h"
#include "control/planning/rwa/models/ring_model.h"
#include "tests/control/planning/fixture.h"
#include "tests/support/oracle.h"

namespace lightpath {
namespace {

using absl::StatusCode;

planning::rwa::Problem Busy(uint64_t seed, size_t nodes, size_t chords, int connections) {
  Dice dice(seed);
  planning::rwa::Problem problem{Built(RandomMesh(dice, nodes, chords, 0, 96))};
  for (int i = 0; i < connections; ++i)
    problem.connections.push_back(AnyConnection(dice, nodes, i % 3 == 0));
  return problem;
}

TEST(HopLengths, OrderPathsByHopsAndThenByKilometres) {
  for (uint64_t seed = 1; seed <= 50; ++seed) {
    Dice dice(seed);
    const auto network = Built(RandomMesh(dice, 7, 5, 0, 1));
    const auto length = [&](const Route& route) {
      return std::pair(route.size(), Metres(*network, route));
    };
    std::vector<Route> all = oracle::AllRoutes(*network, NodeId(0), NodeId(3), 1);
    std::ranges::sort(all, {}, length);
    const std::vector<Path> paths =
        graph::KShortestPaths(*network, NodeId(0), NodeId(3), planning::HopLengths(*network), 8);
    ASSERT_EQ(std::set(paths.begin(), paths.end()).size(), std::min<size_t>(8, all.size()));
    for (size_t i = 0; i < paths.size(); ++i)
      EXPECT_EQ(length(OnChannel(paths[i], 0)), length(all[i]));
  }
}

TEST(Planner, ClosesTheGapThatTheBaselinesLeave) {
  const planning::rwa::Problem problem = Busy(1, 30, 25, 1500);
  const Planned planned = PlanWith(problem, {.threads = 2, .work_limit = 2'000'000'000});
  EXPECT_EQ(planned.score(), planned.solution.value().certified);
  for (const char* method : {"lfap", "min-hop", "colouring"}) {
    EXPECT_GT(PlanWith(problem, {.method = method}).score(), planned.score()) << method;
  }
}

TEST(Planner, ServesMoreThanTheBaselinesWhenChannelsAreShort) {
  planning::rwa::Problem problem = Busy(1, 30, 25, 1500);
  problem.goal = planning::rwa::Goal::kMostServed;
  problem.channels = 30;
  const Planned planned = PlanWith(problem, {.work_limit = 200'000'000});
  EXPECT_LE(planned.score(), planned.solution.value().bound + 30) << "2% of the demands";
  EXPECT_GT(PlanWith(problem, {.method = "lfap"}).score(), planned.score() + 30);
}

TEST(Planner, IsRepeatableWithOneThreadASeedAndAWorkLimit) {
  const planning::rwa::Problem problem = Busy(2, 40, 40, 3000);
  const auto plan = [&](uint64_t seed) {
    return PlanWith(problem, {.seed = seed, .work_limit = 60'000'000}).solution.value().lightpaths;
  };
  EXPECT_TRUE(plan(1) == plan(1));
  EXPECT_FALSE(plan(1) == plan(2));
}

TEST(Planner, HasAPlanEvenIfItIsStoppedAtOnce) {
  const planning::rwa::Problem problem = Busy(1, 30, 25, 500);
  planning::rwa::Planner planner(problem, {});
  planner.Stop();
  EXPECT_TRUE(Ok(planner.Run()));
  EXPECT_TRUE(Ok(planning::rwa::Verify(problem, planner.best_known().solution().value())));
}

TEST(Planner, CopesWithVeryLongRoutes) {
  const Planned planned = PlanWith(Busy(1, 2000, 0, 30), {.work_limit = 100'000'000});
  EXPECT_LE(planned.score(), planned.solution.value().bound + 2);
}

TEST(Planner, EveryMethodCopesWithNoDemands) {
  for (const std::string& method : planning::rwa::MethodNames()) {
    planning::rwa::Problem problem = Wanted(Sketch(method == "spider" ? "AB" : "AB BC CA", 2), "");
    problem.channels = 2;
    EXPECT_EQ(PlanWith(problem, {.method = method}).score(), 0) << method;
  }
}

TEST(Planner, NamesADemandThatCannotBeRoutedUnlessItMayStayUnserved) {
  planning::rwa::Problem problem = Wanted(Sketch("AB CD", 2), "A>B A=D");
  EXPECT_TRUE(IsInvalid(PlanWith(problem, {}).status, "from \"A\" to \"D\""));
  problem.goal = planning::rwa::Goal::kMostServed;
  problem.channels = 2;
  for (const char* method : {"auto", "link", "path", "lfap", "min-hop", "colouring"}) {
    const Planned planned = PlanWith(problem, {.method = method});
    EXPECT_EQ(planned.score(), 1) << method;
    EXPECT_EQ(planned.solution->bound, 1) << method;
  }
}

TEST(Planner, NamesADemandThatTheSpectrumShutsOut) {
  NetworkSpec spec = Sketch("AB BC", 2);
  spec.links[0].reserved = {{0, 1}};
  spec.links[1].reserved = {{1, 1}};
  planning::rwa::Problem problem = Wanted(spec, "A>C");
  problem.channels = 2;
  EXPECT_TRUE(Fails(PlanWith(problem, {.method = "congestion"}).status,
                    StatusCode::kInvalidArgument, "\"A\" to \"C\" cannot be routed"));
  EXPECT_EQ(PlanWith(problem, {.method = "congestion-converters"}).score(), 1);
}

TEST(Planner, SizesTheCongestionModelFromItsStartAndNotFromTheGrid) {
  const Planned planned = PlanWith(Wanted(Sketch("AB BC CA", 4096), "A=B A=B"),
                                   {.method = "congestion", .memory_limit_mb = 5});
  EXPECT_TRUE(Ok(planned.status));
  EXPECT_EQ(planned.score(), 1);
}

TEST(Planner, KeepsToTheUsableBandOfALink) {
  NetworkSpec spec = Sketch("AB", 8);
  spec.links[0].usable = spec.grid.BandOf({3, 5});
  EXPECT_EQ(PlanWith(Wanted(spec, "A=B A=B"), {}).score(), 5);
}

TEST(Planner, SaysWhereAMethodDoesNotApply) {
  EXPECT_TRUE(
      IsInvalid(Modelled(Wanted(Sketch("AB BC", 2), "A>B"), "misd-4").status, "not a ring"));
  EXPECT_TRUE(
      IsInvalid(Modelled(Wanted(Sketch("AB BC CA", 2), "A>B A=C"), "ring-flow").status, "no mix"));
  EXPECT_TRUE(
      IsInvalid(Modelled(Wanted(Sketch("AB BC CA", 2), "A>B"), "spider").status, "not a path"));
  EXPECT_TRUE(
      IsInvalid(Modelled(Wanted(Sketch("AX BX CX", 2), "A=B"), "spider").status, "one-way"));
}

TEST(Planner, RefusesAModelThatIsTooLargeWithItsSize) {
  planning::rwa::Problem ring = Busy(1, 30, 0, 1);
  EXPECT_TRUE(
      Fails(Modelled(ring, "misd-2").status, StatusCode::kResourceExhausted, "1.07e+09 variables"));
  EXPECT_TRUE(
      Fails(PlanWith(Busy(1, 30, 25, 500), {.method = "link", .memory_limit_mb = 100}).status,
            StatusCode::kResourceExhausted, "the memory limit is 100 MB"));
}

TEST(Glpk, AFailureInsideItIsAnErrorAndItWorksAfterwards) {
  const planning::rwa::Instance instance(Busy(1, 24, 0, 1));
  const auto formulation =
      planning::rwa::NewRingModel(instance, planning::rwa::RingMethod::kMisd8, 0);
  int64_t bound = 0;
  const planning::ilp::Hooks hooks{[](const planning::ilp::Values&) {},
                                   [&](int64_t proven) { bound = proven; }, [] { return false; }};
  const std::atomic<bool> stop = false;
  planning::WorkBudget budget(stop, planning::WorkBudget::kUnlimited);
  EXPECT_TRUE(Fails(planning::ilp::Solve(formulation->model(), std::nullopt, hooks, 1, budget),
                    StatusCode::kInternal, "memory"));
  EXPECT_TRUE(Ok(planning::ilp::Solve(formulation->model(), std::nullopt, hooks, 1000, budget)));
  EXPECT_EQ(bound, 1);
}

TEST(Verifier, CatchesEachWayOfBeingWrong) {
  NetworkSpec spec = Sketch("AB BC", 8);
  spec.reserved = {{5, 1}};
  const planning::rwa::Problem problem = Wanted(spec, "A=C C>B");
  const planning::rwa::Solution good = PlanWith(problem, {}).solution.value();
  ASSERT_EQ(good.certified, 2);
  const auto caught = [&](const std::string& words,
                          const std::function<void(planning::rwa::Solution&, Route&)>& spoil) {
    planning::rwa::Solution spoilt = good;
    spoil(spoilt, spoilt.lightpaths[0].route);
    return Fails(planning::rwa::Verify(problem, spoilt), StatusCode::kFailedPrecondition, words);
  };
  EXPECT_TRUE(
      caught("is broken", [](planning::rwa::Solution&, Route& r) { std::swap(r[0], r[1]); }));
  EXPECT_TRUE(caught("ends at \"B\"", [](planning::rwa::Solution&, Route& r) { r.pop_back(); }));
  EXPECT_TRUE(
      caught("twice", [](planning::rwa::Solution&, Route& r) { r[1].arc = Reverse(r[0].arc); }));
  EXPECT_TRUE(caught("changes its channel",
                     [](planning::rwa::Solution&, Route& r) { r[1].slot.channel = 3; }));
  EXPECT_TRUE(
      caught("reserved", [](planning::rwa::Solution&, Route& r) { r = OnChannel(PathOf(r), 5); }));
  EXPECT_TRUE(caught("clashes", [](planning::rwa::Solution& s, Route& r) {
    s.lightpaths[1].route[0].slot = r[0].slot;
  }));
  EXPECT_TRUE(caught("lacks", [](planning::rwa::Solution& s, Route&) { s.lightpaths.pop_back(); }));
  EXPECT_TRUE(caught("too many", [](planning::rwa::Solution& s, Route&) {
    s.lightpaths[0].connection.two_way = false;
  }));
  EXPECT_TRUE(caught("claims 1", [](planning::rwa::Solution& s, Route&) { s.score = 1; }));
  EXPECT_TRUE(caught("bound of 3", [](planning::rwa::Solution& s, Route&) { s.bound = 3; }));
  EXPECT_TRUE(
      caught("but it proves 0", [](planning::rwa::Solution& s, Route&) { s.certificate = {}; }));
}

}  // namespace
}  // namespace lightpath

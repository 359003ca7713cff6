#include <algorithm>
#include <cmath>
#include <set>

#include "control/design/designer/designer.h"
#include "control/design/logical/bounds.h"
#include "control/design/logical/de_bruijn.h"
#include "control/design/logical/greedy.h"
#include "control/design/logical/routing_lp.h"
#include "tests/grooming/brute_force.h"
#include "tests/support/checks.h"
#include "tests/support/networks.h"

namespace lightpath::design {
namespace {

Problem RandomProblem(Dice& dice, int nodes, int flows, Goal goal) {
  Problem problem{{}, {}, 10, dice.Percent(50), goal};
  for (int node = 0; node < nodes; ++node)
    problem.transponders.push_back(1 + static_cast<int>(dice.Below(2)));
  while (std::ssize(problem.flows) < flows) {
    const Ends ends{static_cast<int>(dice.Below(nodes)), static_cast<int>(dice.Below(nodes))};
    if (ends.from != ends.to)
      problem.flows.push_back({ends, 1.0 + static_cast<double>(dice.Below(7))});
  }
  return problem;
}

Outcome Solve(const Problem& problem, const NetworkSpec& spec, Protection protection,
              const Options& options) {
  Designer designer(problem, Built(spec),
                    {.protection = protection, .unidirectional = !problem.duplex}, options);
  EXPECT_TRUE(Ok(designer.Run()));
  return designer.best().value();
}

// Returns whether everything could be carried.
bool ExpectExact(const Problem& problem, const NetworkSpec& spec, Protection protection,
                 const CanLight& can_light) {
  const double best = BruteForce(problem, can_light);
  const Outcome exact = Solve(problem, spec, protection, {.method = Method::kExact});
  if (std::isinf(best)) {
    EXPECT_GT(exact.findings.uncarried, 0);
    return false;
  }
  EXPECT_NEAR(exact.score, best, 1e-4 * best);
  EXPECT_TRUE(exact.optimal);
  EXPECT_LE(CountingBound(problem), best + 1e-9);
  return true;
}

TEST(ExactDesign, AgreesWithBruteForceForEachGoal) {
  int solvable = 0;
  for (uint64_t seed = 1; seed <= 60; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const Problem problem =
        RandomProblem(dice, 4, 3 + static_cast<int>(dice.Below(4)), static_cast<Goal>(seed % 3));
    solvable += ExpectExact(problem, Sketch("AB BC CD DA", 16), Protection::kNone,
                            [](const auto&) { return true; })
                    ? 1
                    : 0;
  }
  EXPECT_GT(solvable, 40);
}

TEST(ExactDesign, AgreesWithBruteForceWhereSharedBackupsMustFitOnARing) {
  int limited = 0;
  for (uint64_t seed = 1; seed <= 18; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    Problem problem =
        RandomProblem(dice, 4, 5, seed % 3 == 0 ? Goal::kMostTraffic : Goal::kLeastCongestion);
    problem.transponders.assign(4, 2);
    const auto fits = [&](const std::vector<Ends>& lightpaths) {
      return FitsOnRing(problem, lightpaths, 2);
    };
    ExpectExact(problem, Sketch("AB BC CD DA", 2), Protection::kShared, fits);
    limited +=
        BruteForce(problem, fits) > BruteForce(problem, [](const auto&) { return true; }) ? 1 : 0;
  }
  EXPECT_GT(limited, 2);
}

TEST(RoutingLps, AgreeWithEachOther) {
  const std::atomic<bool> never = false;
  planning::WorkBudget budget(never, planning::WorkBudget::kUnlimited);
  for (uint64_t seed = 1; seed <= 100; ++seed) {
    Dice dice(seed);
    const int nodes = 3 + static_cast<int>(dice.Below(10));
    Problem problem = RandomProblem(dice, nodes, 5 * nodes, Goal::kLeastCongestion);
    problem.transponders.assign(nodes, 100);
    std::vector<Ends> lightpaths;
    for (const Flow& flow : RandomProblem(dice, nodes, 3 * nodes, problem.goal).flows)
      lightpaths.push_back(flow.ends);
    const Routed arcs = RouteByArcs(problem, lightpaths, budget).value();
    const Routed chains = RouteByChains(problem, lightpaths, budget).value();
    const Findings by_arcs = Verify(problem, arcs.design).value();
    const Findings by_chains = Verify(problem, chains.design).value();
    EXPECT_EQ(by_arcs.uncarried, by_chains.uncarried) << seed;
    for (const double figure : {by_arcs.congestion, by_chains.congestion, chains.bound}) {
      EXPECT_NEAR(figure, arcs.bound, 1e-5 * arcs.bound) << seed;
    }
  }
}

// The book works out the first two lightpaths. The rest follow from its steps, with ties by row.
TEST(Hlda, ReproducesExampleSevenOne) {
  Problem problem{{2, 2, 2, 2}, {}, 100, false, Goal::kLeastCongestion};
  const std::vector<std::vector<double>> matrix = {
      {0, 30, 10, 50}, {20, 0, 30, 20}, {35, 10, 0, 30}, {0, 20, 10, 0}};
  for (int from = 0; from < 4; ++from) {
    for (int to = 0; to < 4; ++to) {
      if (matrix[from][to] > 0) problem.flows.push_back({{from, to}, matrix[from][to]});
    }
  }
  const Outcome outcome =
      Solve(problem, Sketch("AB BC CD DA", 2), Protection::kNone, {.method = Method::kGreedy});
  EXPECT_EQ(outcome.design.lightpaths,
            (std::vector<Ends>{{0, 3}, {2, 0}, {0, 1}, {1, 2}, {2, 3}, {1, 0}, {3, 1}, {3, 2}}));
  EXPECT_EQ(outcome.findings.uncarried, 0);
}

TEST(DefaultDesign, BeatsTheHeuristicsAndNeverItsBound) {
  for (const Goal goal : {Goal::kFewestLightpaths, Goal::kMostTraffic, Goal::kLeastCongestion}) {
    Dice dice(3);
    Problem problem = RandomProblem(dice, 9, 60, goal);
    problem.capacity = 20;
    problem.transponders.assign(9, goal == Goal::kFewestLightpaths ? 30 : 2);
    const NetworkSpec spec = Torus(3, 3, 40);
    const Outcome greedy = Solve(problem, spec, Protection::kShared, {.method = Method::kGreedy});
    const Outcome searched = Solve(problem, spec, Protection::kShared, {.work_limit = 5'000'000});
    EXPECT_LT(std::pair(searched.findings.uncarried, searched.score),
              std::pair(greedy.findings.uncarried, greedy.score));
    EXPECT_GE(searched.score, searched.bound);
  }
}

// On one channel, a group serves one lightpath however many ports it has.
TEST(Design, GivesEachLightpathAGroupThatPassesItsChannel) {
  const Problem problem{{2, 1, 1}, {{{0, 1}, 10}, {{0, 2}, 10}}, 10, true, Goal::kMostTraffic};
  NetworkSpec spec = Sketch("AB AC", 1);
  spec.nodes[0].add_drop_groups = {{"g", {"g1", "g2"}}};
  for (const Method method : {Method::kGreedy, Method::kAuto})
    EXPECT_EQ(Solve(problem, spec, Protection::kNone, {.method = method}).findings.uncarried, 10);

  spec.nodes[0].add_drop_groups.push_back({"h", {"h1"}});
  const Outcome outcome = Solve(problem, spec, Protection::kNone, {});
  EXPECT_EQ(outcome.findings.uncarried, 0);
  std::multiset<std::string> ports;
  for (const PhysicalLightpath& lightpath : outcome.physical)
    ports.insert({lightpath.source_port, lightpath.destination_port});
  EXPECT_THAT(ports, testing::ElementsAre("", "", "g1", "h1"));
}

TEST(DeBruijn, MatchesTheBooksExamples) {
  const DeBruijn six = DeBruijn::Of(6, 2).value();
  EXPECT_EQ(six.AddressOf(4) + six.AddressOf(5), "0212");
  EXPECT_EQ(six.Route({1, 0}), (std::vector{2, 0}));
  EXPECT_EQ(six.Route({4, 3}), (std::vector{0, 1, 3}));
}

TEST(DeBruijn, KeepsItsDegreesItsDiameterAndMostLightpathsAsItGrows) {
  for (const auto& [degree, digits] : {std::pair(2, 2), {2, 3}, {3, 2}, {2, 4}, {3, 3}}) {
    std::set<Ends> before;
    for (int nodes = static_cast<int>(
             std::max(std::pow(degree, digits), std::pow(degree + 1, digits - 1) + 1));
         nodes <= std::pow(degree + 1, digits); ++nodes) {
      const DeBruijn graph = DeBruijn::Of(nodes, degree).value();
      const std::vector<Ends> all = graph.Lightpaths();
      const std::set<Ends> lightpaths(all.begin(), all.end());
      EXPECT_LE(
          std::ranges::count_if(before, [&](Ends ends) { return !lightpaths.contains(ends); }),
          2 * degree);
      before = lightpaths;
      for (int from = 0; from < nodes; ++from) {
        EXPECT_LE(std::ranges::count(all, from, &Ends::from), degree + 1);
        EXPECT_LE(std::ranges::count(all, from, &Ends::to), degree + 2);
        for (int to = 0; to < nodes; ++to) {
          const std::vector<int> route = graph.Route({from, to});
          EXPECT_LE(route.size(), 2 * digits);
          int at = from;
          for (const int next : route)
            ASSERT_TRUE(lightpaths.contains({std::exchange(at, next), next})) << nodes;
          EXPECT_EQ(at, to);
        }
      }
    }
  }
}

TEST(DesignVerifier, CatchesEachKindOfMistake) {
  const Problem problem{{1, 1, 1}, {{{0, 2}, 6}, {{0, 1}, 5}}, 10};
  const std::vector<Ends> line = {{0, 1}, {1, 2}};
  EXPECT_EQ(Verify(problem, {line, {{0, 6, {0, 1}}}})->uncarried, 5);
  for (const auto& [design, words] : std::vector<std::pair<Design, std::string>>{
           {{line, {{0, 6, {0, 1}}, {1, 5, {0}}}}, "overfilled"},
           {{line, {{0, 6, {1}}}}, "gap"},
           {{line, {{0, 6, {0}}}}, "does not arrive"},
           {{line, {{0, 3, {0, 1}}}}, "wrong amount"},
           {{line, {{1, 5, {0}}, {1, 5, {0}}}}, "more than once"},
           {{line, {{1, 5, {2}}}}, "does not exist"},
           {{{{0, 1}, {0, 2}}}, "transponders"}}) {
    EXPECT_TRUE(Fails(Verify(problem, design), absl::StatusCode::kFailedPrecondition, words));
  }
}

}  // namespace
}  // namespace lightpath::design

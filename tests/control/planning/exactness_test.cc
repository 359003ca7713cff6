// Every exact method against brute force, on seeded small instances.
#include <functional>

#include "tests/control/planning/fixture.h"
#include "tests/support/oracle.h"

namespace lightpath {
namespace {

// The least score, by trying every route and channel for every connection.
class BrutePlanner {
 public:
  explicit BrutePlanner(const planning::rwa::Problem& problem)
      : problem_(problem), placed_(problem.fixed) {
    for (const planning::rwa::Connection& connection : problem.connections) {
      options_.push_back(
          oracle::AllRoutes(*problem.network, connection.source, connection.destination, 1));
      std::erase_if(options_.back(), [&](const Route& route) {
        return route.front().slot.channel >= (problem.converters ? 1 : problem.channels);
      });
    }
    Try(0, 0);
  }

  int64_t best() const { return best_; }

 private:
  int64_t Score(int64_t unserved) const {
    if (problem_.goal == planning::rwa::Goal::kMostServed) return unserved;
    int64_t score = 0;
    std::map<ArcId, int64_t> loads;
    for (const auto& [connection, route] : placed_) {
      for (const Hop& hop : route) {
        const int64_t load =
            std::max(++loads[hop.arc], connection.two_way ? ++loads[Reverse(hop.arc)] : 0);
        score = std::max<int64_t>(
            score, problem_.goal == planning::rwa::Goal::kLeastCongestion ? load : hop.slot.end());
      }
    }
    return score;
  }

  void Try(size_t next, int64_t unserved) {
    if (Score(unserved) >= best_) return;
    if (next == options_.size()) {
      best_ = Score(unserved);
      return;
    }
    const planning::rwa::Connection& connection = problem_.connections[next];
    for (const Route& route : options_[next]) {
      const auto collides = [&](const planning::rwa::Placed& other) {
        return oracle::Collide(route, connection.two_way, other.route, other.connection.two_way);
      };
      if (!problem_.converters && std::ranges::any_of(placed_, collides)) continue;
      placed_.push_back({connection, route});
      Try(next + 1, unserved);
      placed_.pop_back();
    }
    if (problem_.goal == planning::rwa::Goal::kMostServed) Try(next + 1, unserved + 1);
  }

  const planning::rwa::Problem& problem_;
  std::vector<std::vector<Route>> options_;
  std::vector<planning::rwa::Placed> placed_;
  int64_t best_ = planning::rwa::BestKnown::kNoPlan;
};

constexpr int kGrid = 10;

// With parallel links, both kinds of connection and, if asked, reserved spectrum and a fixed
// lightpath.
planning::rwa::Problem SmallMesh(uint64_t seed, bool with_blocked) {
  Dice dice(seed);
  const size_t nodes = 4 + dice.Below(2);
  NetworkSpec spec = RandomMesh(dice, nodes, dice.Below(3), 0, kGrid);
  if (dice.Percent(30)) spec.links.erase(spec.links.begin());
  if (with_blocked) spec.links[0].reserved = {{static_cast<uint16_t>(dice.Below(2)), 1}};
  planning::rwa::Problem problem{Built(spec)};
  for (int i = 0; i < 6; ++i)
    problem.connections.push_back(AnyConnection(dice, nodes, dice.Percent(40)));
  if (with_blocked) {
    const planning::rwa::Connection fixed = AnyConnection(dice, nodes, dice.Percent(50));
    std::vector<Route> routes =
        oracle::AllRoutes(*problem.network, fixed.source, fixed.destination, 1);
    std::erase_if(routes, [](const Route& route) { return route.front().slot.channel > 1; });
    problem.fixed.push_back({fixed, dice.Pick(routes)});
  }
  return problem;
}

void Limit(planning::rwa::Problem& problem, int channels) {
  problem.goal = planning::rwa::Goal::kMostServed;
  problem.channels = channels;
}

void ExpectSolved(const Planned& planned, int64_t best, bool proves_it, const std::string& method) {
  ASSERT_TRUE(Ok(planned.status)) << method;
  EXPECT_EQ(planned.score(), best) << method;
  EXPECT_TRUE(method == "auto" || planned.notes.value().solved) << method;
  if (proves_it) {
    EXPECT_EQ(planned.solution.value().bound, best) << method;
  }
}

TEST(Exactness, TheMeshMethodsAgreeWithBruteForce) {
  int beyond_certificate = 0;
  for (uint64_t seed = 1; seed <= 120; ++seed) {
    SCOPED_TRACE(seed);
    planning::rwa::Problem problem = SmallMesh(seed, seed % 2 == 0);
    if (seed % 3 == 0) Limit(problem, 2);
    const int64_t best = BrutePlanner(problem).best();
    for (const char* method : {"link-dthresh", "link-kpath", "path"})
      ExpectSolved(Modelled(problem, method), best, false, method);
    ExpectSolved(Modelled(problem, "link"), best, true, "link");
    const Planned automatic = PlanWith(problem, {});
    ExpectSolved(automatic, best, true, "auto");
    beyond_certificate += automatic.solution.value().certified < best ? 1 : 0;
    for (const char* method : {"lfap", "min-hop", "colouring", "path-symmetric"}) {
      const Planned heuristic = Modelled(problem, method);
      EXPECT_GE(heuristic.solution.value().score, best) << method;
      EXPECT_LE(heuristic.solution.value().bound, best) << method;
    }
  }
  EXPECT_GT(beyond_certificate, 0) << "no case needed GLPK's proof";
}

TEST(Exactness, TheCongestionModelsAgreeWithBruteForce) {
  for (uint64_t seed = 1; seed <= 40; ++seed) {
    for (const std::string method : {"congestion", "congestion-converters"}) {
      SCOPED_TRACE(seed);
      planning::rwa::Problem problem = SmallMesh(seed, method == "congestion" && seed % 2 == 0);
      problem.channels = method == "congestion" ? 3 : 6;
      planning::rwa::Pose(method, problem);
      const int64_t best = BrutePlanner(problem).best();
      if (best == planning::rwa::BestKnown::kNoPlan) {
        EXPECT_FALSE(Modelled(problem, method).solution);
      } else {
        ExpectSolved(Modelled(problem, method), best, true, method);
        ExpectSolved(PlanWith(problem, {.method = method}), best, true, method);
      }
    }
  }
}

TEST(Exactness, TheRingMethodsAgreeWithBruteForce) {
  for (uint64_t seed = 1; seed <= 60; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    const size_t nodes = 3 + seed % 7;
    planning::rwa::Problem problem{Built(RandomMesh(dice, nodes, 0, 0, kGrid))};
    for (int i = 0; i < 8; ++i)
      problem.connections.push_back(AnyConnection(dice, nodes, seed % 4 == 0));
    if (seed % 3 == 0) Limit(problem, 1);
    const int64_t best = BrutePlanner(problem).best();
    for (const char* method : {"misd-2", "misd-4", "misd-8", "ring-flow"})
      ExpectSolved(Modelled(problem, method), best, true, method);
    if (nodes <= 5) ExpectSolved(Modelled(problem, "mis"), best, true, "mis");
    ExpectSolved(PlanWith(problem, {}), best, true, "auto");
  }
}

TEST(Exactness, TheSymmetricModelFindsTheBestSymmetricPlan) {
  for (uint64_t seed = 1; seed <= 40; ++seed) {
    SCOPED_TRACE(seed);
    planning::rwa::Problem paired = SmallMesh(seed, false);
    // Opposite connections among these would be paired too.
    std::erase_if(paired.connections, [](const planning::rwa::Connection& c) {
      return !c.two_way && c.destination < c.source;
    });
    planning::rwa::Problem split{paired.network};
    for (const planning::rwa::Connection& c : paired.connections) {
      split.connections.push_back({c.source, c.destination, false});
      if (c.two_way) split.connections.push_back({c.destination, c.source, false});
    }
    ExpectSolved(Modelled(split, "path-symmetric"), BrutePlanner(paired).best(), false,
                 "path-symmetric");
  }
}

TEST(Exactness, SpidersNeedOnlyAsManyWavelengthsAsTheirCongestion) {
  for (uint64_t seed = 1; seed <= 200; ++seed) {
    SCOPED_TRACE(seed);
    Dice dice(seed);
    // Node i hangs from the node `legs` before it, or else from the head.
    const size_t legs = 1 + seed % 5;
    const size_t nodes = 3 + dice.Below(10);
    NetworkSpec spec = RandomMesh(dice, nodes, 0, 0, 64);
    spec.links.pop_back();
    for (size_t i = 1; i < nodes; ++i)
      spec.links[i - 1].a = spec.nodes[i > legs ? i - legs : 0].name;
    planning::rwa::Problem problem{Built(spec)};
    for (int i = 0; i < 40; ++i)
      problem.connections.push_back(AnyConnection(dice, nodes, legs <= 2 && seed % 2 == 0));
    for (const char* method : {"spider", "auto"}) {
      const Planned planned = PlanWith(problem, {.method = method});
      EXPECT_EQ(planned.score(),
                planning::rwa::Verify(problem, planned.solution.value()).value().congestion)
          << method;
      EXPECT_EQ(planned.score(), planned.solution->certified) << method;
    }
  }
}

}  // namespace
}  // namespace lightpath

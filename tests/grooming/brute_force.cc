#include "tests/grooming/brute_force.h"

#include <algorithm>
#include <cmath>

#include "control/design/logical/routing_lp.h"
#include "control/design/verifier/verifier.h"

namespace lightpath::design {
namespace {

// The least traffic that must stay uncarried, among the flows from `flow` on.
double LeastLeft(const Problem& problem, const std::vector<Ends>& lightpaths,
                 std::vector<double>& loads, size_t flow) {
  if (flow == problem.flows.size()) return 0;
  const Flow& wanted = problem.flows[flow];
  double least = INFINITY;
  const std::function<void(int, unsigned)> walk = [&](int at, unsigned passed) {
    if (at == wanted.ends.to)
      least = std::min(least, LeastLeft(problem, lightpaths, loads, flow + 1));
    for (size_t i = 0; i < lightpaths.size() && at != wanted.ends.to && least > 0; ++i) {
      const auto [from, to] = lightpaths[i];
      const int next = at == from ? to : from;
      if ((at != from && !(problem.duplex && at == to)) || (passed >> next & 1) != 0 ||
          loads[i] + wanted.mbps > problem.capacity)
        continue;
      loads[i] += wanted.mbps;
      walk(next, passed | 1U << next);
      loads[i] -= wanted.mbps;
    }
  };
  walk(wanted.ends.from, 1U << wanted.ends.from);
  return least <= wanted.mbps
             ? least
             : std::min(least, wanted.mbps + LeastLeft(problem, lightpaths, loads, flow + 1));
}

double ScoreOf(const Problem& problem, const std::vector<Ends>& lightpaths) {
  if (problem.splits()) {
    const std::atomic<bool> never = false;
    planning::WorkBudget budget(never, planning::WorkBudget::kUnlimited);
    if (lightpaths.empty()) return INFINITY;
    const Findings findings =
        Verify(problem, RouteByArcs(problem, lightpaths, budget)->design).value();
    return findings.uncarried > 0 ? INFINITY : findings.congestion;
  }
  std::vector<double> loads(lightpaths.size());
  const double left = LeastLeft(problem, lightpaths, loads, 0);
  if (problem.goal == Goal::kMostTraffic) return left;
  return left > 0 ? INFINITY : static_cast<double>(lightpaths.size());
}

// A route round a ring: the fibres that it takes, two bits to a link, and its channel.
struct RingRoute {
  unsigned fibres = 0;
  unsigned links = 0;
  int channel = 0;

  bool Meets(const RingRoute& other) const {
    return channel == other.channel && (fibres & other.fibres) != 0;
  }
};

RingRoute RingRouteOf(const Problem& problem, Ends ends, bool clockwise, int channel) {
  RingRoute route{.channel = channel};
  const int nodes = problem.nodes();
  for (int link = clockwise ? ends.from : ends.to; link != (clockwise ? ends.to : ends.from);
       link = (link + 1) % nodes) {
    route.links |= 1U << link;
    route.fibres |= (problem.duplex ? 3U : 1U << (clockwise ? 0 : 1)) << 2 * link;
  }
  return route;
}

}  // namespace

double BruteForce(const Problem& problem, const CanLight& can_light) {
  double best = INFINITY;
  Design design;
  const std::function<void(int)> extend = [&](int first) {
    const double score = ScoreOf(problem, design.lightpaths);
    if (score < best && can_light(design.lightpaths)) best = score;
    for (int pair = first; pair < problem.nodes() * problem.nodes(); ++pair) {
      const Ends ends{pair / problem.nodes(), pair % problem.nodes()};
      design.lightpaths.push_back(ends);
      if (problem.Canonical(ends) == ends && Verify(problem, design).ok()) extend(pair);
      design.lightpaths.pop_back();
    }
  };
  extend(0);
  return best;
}

bool FitsOnRing(const Problem& problem, const std::vector<Ends>& lightpaths, int channels) {
  std::vector<std::pair<RingRoute, RingRoute>> placed;
  const std::function<bool()> place = [&] {
    if (placed.size() == lightpaths.size()) return true;
    for (int choice = 0; choice < 2 * channels * channels; ++choice) {
      const RingRoute working =
          RingRouteOf(problem, lightpaths[placed.size()], choice % 2 == 0, choice / 2 % channels);
      const RingRoute backup =
          RingRouteOf(problem, lightpaths[placed.size()], choice % 2 != 0, choice / 2 / channels);
      const auto clashes = [&](const std::pair<RingRoute, RingRoute>& other) {
        return working.Meets(other.first) || working.Meets(other.second) ||
               backup.Meets(other.first) ||
               (backup.Meets(other.second) && (working.links & other.first.links) != 0);
      };
      if (std::ranges::any_of(placed, clashes)) continue;
      placed.emplace_back(working, backup);
      if (place()) return true;
      placed.pop_back();
    }
    return false;
  };
  return place();
}

}  // namespace lightpath::design

#include "control/design/logical/bounds.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "control/design/logical/greedy.h"

namespace lightpath::design {
namespace {

double Sum(const std::vector<double>& values) { return std::reduce(values.begin(), values.end()); }

// Two-way traffic counts once in each direction, and a two-way lightpath as two arcs.
struct TrafficSummary {
  explicit TrafficSummary(const Problem& problem)
      : sent(problem.nodes()), received(problem.nodes()) {
    for (const auto& [ends, mbps] : TrafficMatrix(problem)) {
      for (int way = 0; way < (problem.duplex ? 2 : 1); ++way) {
        sent[way == 0 ? ends.from : ends.to].push_back(mbps);
        received[way == 0 ? ends.to : ends.from].push_back(mbps);
        total += mbps;
      }
    }
    for (const int count : problem.transponders) most_arcs += count;
  }

  std::vector<std::vector<double>> sent;
  std::vector<std::vector<double>> received;
  double total = 0;
  double most_arcs = 0;
};

// The traffic that each further lightpath could carry directly, largest first.
std::vector<double> DirectGains(const Problem& problem, const TrafficSummary& traffic) {
  std::vector<double> gains;
  for (const std::vector<double>& entries : traffic.sent) {
    for (const double mbps : entries) {
      gains.insert(gains.end(), static_cast<size_t>(mbps / problem.capacity), problem.capacity);
      gains.push_back(std::fmod(mbps, problem.capacity));
    }
  }
  std::ranges::sort(gains, std::greater());
  return gains;
}

double FewestLightpaths(const Problem& problem, const TrafficSummary& traffic) {
  double arcs = 0;
  for (const auto* side : {&traffic.sent, &traffic.received}) {
    double needed = 0;
    for (const std::vector<double>& entries : *side)
      needed += std::ceil(Sum(entries) / problem.capacity);
    arcs = std::max(arcs, needed);
  }
  double count = 0;
  double capacity = 0;
  for (const double gain : DirectGains(problem, traffic)) {
    if (capacity >= 2 * traffic.total) break;
    capacity += problem.capacity + gain;
    ++count;
  }
  return std::ceil(std::max(arcs, count) / (problem.duplex ? 2 : 1));
}

double LeastUncarried(const Problem& problem, const TrafficSummary& traffic) {
  std::vector<double> gains = DirectGains(problem, traffic);
  gains.resize(static_cast<size_t>(std::min<double>(gains.size(), traffic.most_arcs)));
  double most = (traffic.most_arcs * problem.capacity + Sum(gains)) / 2;
  for (const auto* side : {&traffic.sent, &traffic.received}) {
    double passing = 0;
    for (int node = 0; node < problem.nodes(); ++node) {
      passing += std::min(Sum((*side)[node]), problem.transponders[node] * problem.capacity);
    }
    most = std::min(most, passing);
  }
  return (traffic.total - most) / (problem.duplex ? 2 : 1);
}

double LeastCongestion(const Problem& problem, const TrafficSummary& traffic) {
  const double degree = std::ranges::max(problem.transponders);
  double least = 0;
  for (const auto* side : {&traffic.sent, &traffic.received}) {
    double load = 0;
    for (int node = 0; node < problem.nodes(); ++node) {
      if (problem.transponders[node] == 0) continue;
      std::vector<double> entries = (*side)[node];
      least = std::max(least, Sum(entries) / problem.transponders[node]);
      // At best, the node's partners form a full tree round it, with the busiest nearest.
      std::ranges::sort(entries, std::greater());
      double level = problem.transponders[node];
      double left = level;
      int hops = 1;
      for (const double mbps : entries) {
        load += hops * mbps;
        if (--left > 0) continue;
        left = level *= std::max(1.0, degree - (problem.duplex ? 1 : 0));
        ++hops;
      }
    }
    least = std::max(least, load / std::max(1.0, traffic.most_arcs));
  }
  return least;
}

}  // namespace

double CountingBound(const Problem& problem) {
  const TrafficSummary traffic(problem);
  if (problem.goal == Goal::kFewestLightpaths) return FewestLightpaths(problem, traffic);
  return problem.splits() ? LeastCongestion(problem, traffic) : LeastUncarried(problem, traffic);
}

}  // namespace lightpath::design

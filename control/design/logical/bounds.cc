#include "control/design/logical/bounds.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "control/design/logical/greedy.h"

namespace lightpath::design {
namespace {

double Sum(const std::vector<double>& values) { return std::reduce(values.begin(), values.end()); }

// Two-way traffic counts once in each direction, and a two-way lightpath as two arcs.
struct Census {
  explicit Census(const Problem& brief) : sent(brief.nodes()), received(brief.nodes()) {
    for (const auto& [ends, mbps] : TrafficMatrix(brief)) {
      for (int way = 0; way < (brief.duplex ? 2 : 1); ++way) {
        sent[way == 0 ? ends.from : ends.to].push_back(mbps);
        received[way == 0 ? ends.to : ends.from].push_back(mbps);
        total += mbps;
      }
    }
    for (const int count : brief.transponders) most_arcs += count;
  }

  std::vector<std::vector<double>> sent;
  std::vector<std::vector<double>> received;
  double total = 0;
  double most_arcs = 0;
};

// What each further arc can carry from end to end, most first.
std::vector<double> DirectGains(const Problem& brief, const Census& census) {
  std::vector<double> gains;
  for (const std::vector<double>& entries : census.sent) {
    for (const double mbps : entries) {
      gains.insert(gains.end(), static_cast<size_t>(mbps / brief.capacity), brief.capacity);
      gains.push_back(std::fmod(mbps, brief.capacity));
    }
  }
  std::ranges::sort(gains, std::greater());
  return gains;
}

double FewestLightpaths(const Problem& brief, const Census& census) {
  double arcs = 0;
  for (const auto* side : {&census.sent, &census.received}) {
    double needed = 0;
    for (const std::vector<double>& entries : *side)
      needed += std::ceil(Sum(entries) / brief.capacity);
    arcs = std::max(arcs, needed);
  }
  double count = 0;
  double room = 0;
  for (const double gain : DirectGains(brief, census)) {
    if (room >= 2 * census.total) break;
    room += brief.capacity + gain;
    ++count;
  }
  return std::ceil(std::max(arcs, count) / (brief.duplex ? 2 : 1));
}

double LeastUncarried(const Problem& brief, const Census& census) {
  std::vector<double> gains = DirectGains(brief, census);
  gains.resize(static_cast<size_t>(std::min<double>(gains.size(), census.most_arcs)));
  double most = (census.most_arcs * brief.capacity + Sum(gains)) / 2;
  for (const auto* side : {&census.sent, &census.received}) {
    double passing = 0;
    for (int node = 0; node < brief.nodes(); ++node) {
      passing += std::min(Sum((*side)[node]), brief.transponders[node] * brief.capacity);
    }
    most = std::min(most, passing);
  }
  return (census.total - most) / (brief.duplex ? 2 : 1);
}

double LeastCongestion(const Problem& brief, const Census& census) {
  const double degree = std::ranges::max(brief.transponders);
  double least = 0;
  for (const auto* side : {&census.sent, &census.received}) {
    double load = 0;
    for (int node = 0; node < brief.nodes(); ++node) {
      if (brief.transponders[node] == 0) continue;
      std::vector<double> entries = (*side)[node];
      least = std::max(least, Sum(entries) / brief.transponders[node]);
      // At best its partners fill a tree, the busiest nearest.
      std::ranges::sort(entries, std::greater());
      double level = brief.transponders[node];
      double left = level;
      int hops = 1;
      for (const double mbps : entries) {
        load += hops * mbps;
        if (--left > 0) continue;
        left = level *= std::max(1.0, degree - (brief.duplex ? 1 : 0));
        ++hops;
      }
    }
    least = std::max(least, load / std::max(1.0, census.most_arcs));
  }
  return least;
}

}  // namespace

double CountingBound(const Problem& brief) {
  const Census census(brief);
  if (brief.goal == Goal::kFewestLightpaths) return FewestLightpaths(brief, census);
  return brief.splits() ? LeastCongestion(brief, census) : LeastUncarried(brief, census);
}

}  // namespace lightpath::design

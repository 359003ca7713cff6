#include "control/design/logical/greedy.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

#include "control/design/logical/topology.h"

namespace lightpath::design {

std::map<Ends, double> TrafficMatrix(const Problem& brief) {
  std::map<Ends, double> matrix;
  for (const Flow& flow : brief.flows) matrix[brief.Canonical(flow.ends)] += flow.mbps;
  return matrix;
}

std::vector<Ends> Hlda(const Problem& brief, const std::function<bool(Ends)>& light) {
  std::set<std::pair<double, Ends>> entries;  // Negated, so that ties go by row and column.
  for (const auto& [ends, mbps] : TrafficMatrix(brief)) entries.emplace(-mbps, ends);
  Topology topology(brief);
  while (!entries.empty()) {
    const auto [negated, ends] = entries.extract(entries.begin()).value();
    if (!topology.CanAdd(ends) || !light(ends)) continue;
    topology.Add(ends);
    if (-negated > brief.capacity) entries.emplace(negated + brief.capacity, ends);
  }
  return topology.ToDesign().lightpaths;
}

Design GroomGreedily(const Problem& brief, const std::vector<Ends>& lightpaths) {
  const Topology topology(brief, lightpaths);
  std::vector<size_t> waiting(brief.flows.size());
  std::iota(waiting.begin(), waiting.end(), 0);
  std::ranges::stable_sort(waiting, std::greater(), [&](size_t i) { return brief.flows[i].mbps; });
  Design design{lightpaths};
  std::vector<double> loads(lightpaths.size());
  HopSearch search;
  for (const bool direct : {true, false}) {
    for (const size_t i : std::exchange(waiting, {})) {
      const Flow& flow = brief.flows[i];
      const auto fits = [&](int lightpath, int from) {
        return loads[lightpath] + flow.mbps <= brief.capacity &&
               (!direct || from == flow.ends.from);
      };
      if (!search.Run(topology, flow.ends.from, flow.ends.to, fits)) {
        waiting.push_back(i);
        continue;
      }
      design.rides.push_back({i, flow.mbps, search.ChainTo(topology, flow.ends.to)});
      for (const int lightpath : design.rides.back().lightpaths) loads[lightpath] += flow.mbps;
    }
  }
  return design;
}

}  // namespace lightpath::design

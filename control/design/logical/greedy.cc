#include "control/design/logical/greedy.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

#include "control/design/logical/topology.h"

namespace lightpath::design {

std::map<Ends, double> TrafficMatrix(const Problem& problem) {
  std::map<Ends, double> matrix;
  for (const Flow& flow : problem.flows) matrix[problem.Canonical(flow.ends)] += flow.mbps;
  return matrix;
}

std::vector<Ends> Hlda(const Problem& problem, const std::function<bool(Ends)>& light) {
  std::set<std::pair<double, Ends>> entries;  // Negated, so that ties go by row and column.
  for (const auto& [ends, mbps] : TrafficMatrix(problem)) entries.emplace(-mbps, ends);
  Topology topology(problem);
  while (!entries.empty()) {
    const auto [negated, ends] = entries.extract(entries.begin()).value();
    if (!topology.CanAdd(ends) || !light(ends)) continue;
    topology.Add(ends);
    if (-negated > problem.capacity) entries.emplace(negated + problem.capacity, ends);
  }
  return topology.ToDesign().lightpaths;
}

Design GroomGreedily(const Problem& problem, const std::vector<Ends>& lightpaths) {
  const Topology topology(problem, lightpaths);
  std::vector<size_t> waiting(problem.flows.size());
  std::iota(waiting.begin(), waiting.end(), 0);
  std::ranges::stable_sort(waiting, std::greater(),
                           [&](size_t i) { return problem.flows[i].mbps; });
  Design design{lightpaths};
  std::vector<double> loads(lightpaths.size());
  HopSearch search;
  for (const bool direct : {true, false}) {
    for (const size_t i : std::exchange(waiting, {})) {
      const Flow& flow = problem.flows[i];
      const auto fits = [&](int lightpath, int from) {
        return loads[lightpath] + flow.mbps <= problem.capacity &&
               (!direct || from == flow.ends.from);
      };
      if (!search.Run(topology, flow.ends.from, flow.ends.to, fits)) {
        waiting.push_back(i);
        continue;
      }
      design.paths.push_back({i, flow.mbps, search.ChainTo(flow.ends.to)});
      for (const int lightpath : design.paths.back().lightpaths) loads[lightpath] += flow.mbps;
    }
  }
  return design;
}

}  // namespace lightpath::design

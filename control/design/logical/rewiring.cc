#include "control/design/logical/rewiring.h"

#include <algorithm>
#include <utility>

namespace lightpath::design {
namespace {

// The sum over the flows of traffic times hops. It is quick if the flows are sorted by source.
double LoadOf(const Problem& problem, const std::vector<Flow>& flows,
              const std::vector<Ends>& lightpaths) {
  const Topology topology(problem, lightpaths);
  HopSearch search;
  double load = 0;
  int source = -1;
  for (const auto& [ends, mbps] : flows) {
    if (std::exchange(source, ends.from) != ends.from) search.Run(topology, source);
    load += mbps * (search.hops(ends.to) < 0 ? 1000.0 * problem.nodes() : search.hops(ends.to));
  }
  return load;
}

void TakeUpSpares(const Problem& problem, std::vector<Ends>& lightpaths,
                  const LightpathCost& cost_of, std::mt19937_64& random) {
  Topology topology(problem, lightpaths);
  std::vector<int> senders;
  std::vector<int> receivers;
  for (int node = 0; node < problem.nodes(); ++node) {
    if (topology.CanSend(node)) senders.push_back(node);
    if (topology.CanReceive(node)) receivers.push_back(node);
  }
  for (size_t tries = 8 * senders.size(); tries > 0 && !receivers.empty(); --tries) {
    const Ends ends{senders[random() % senders.size()], receivers[random() % receivers.size()]};
    if (topology.CanAdd(ends) && cost_of(ends) > 0)
      lightpaths.push_back(topology[topology.Add(ends)]);
  }
}

}  // namespace

std::vector<Ends> Rewire(const Problem& problem, std::vector<Ends> lightpaths,
                         const LightpathCost& cost_of, int tries, std::mt19937_64& random,
                         planning::WorkBudget& budget) {
  std::vector<Flow> flows = problem.flows;
  std::ranges::sort(flows, {}, &Flow::ends);
  // Dropping a lightpath frees transponders, so that a node with a spare one can get a partner.
  if (!lightpaths.empty() && random() % 3 == 0)
    lightpaths.erase(lightpaths.begin() + static_cast<ptrdiff_t>(random() % lightpaths.size()));
  TakeUpSpares(problem, lightpaths, cost_of, random);
  if (lightpaths.size() < 2) return lightpaths;
  double load = 0;
  for (int i = -1 - static_cast<int>(random() % 2); i < tries && !budget.exhausted(); ++i) {
    if (i == 0) load = LoadOf(problem, flows, lightpaths);
    Ends& a = lightpaths[random() % lightpaths.size()];
    Ends& b = lightpaths[random() % lightpaths.size()];
    if (problem.duplex && random() % 2 == 0) std::swap(b.from, b.to);
    if (a.from == b.to || b.from == a.to || cost_of({a.from, b.to}) == 0 ||
        cost_of({b.from, a.to}) == 0)
      continue;
    std::swap(a.to, b.to);
    if (i < 0) continue;
    budget.Spend(problem.nodes() * lightpaths.size() + flows.size());
    const double changed = LoadOf(problem, flows, lightpaths);
    if (changed > load) std::swap(a.to, b.to);
    load = std::min(load, changed);
  }
  return lightpaths;
}

}  // namespace lightpath::design

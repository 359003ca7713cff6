#include "control/design/logical/regrooming.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace lightpath::design {
namespace {

constexpr int kLit = -1;
constexpr int kTornDown = -2;
// The unit of energy is the capacity of one lightpath.
constexpr double kLightpathEnergy = 1.0;
constexpr double kUncarriedEnergy = 30;
constexpr double kHottest = 0.16;
constexpr double kColdest = 0.03;

}  // namespace

Regrooming::Regrooming(const Problem& problem, LightpathCost cost_of, uint64_t seed)
    : problem_(problem),
      cost_of_(std::move(cost_of)),
      random_(seed),
      topology_(problem),
      chains_(problem.flows.size()) {
  for (const Flow& flow : problem.flows) uncarried_ += flow.mbps;
  std::vector<int> all(problem.flows.size());
  std::iota(all.begin(), all.end(), 0);
  Recreate(all);
}

double Regrooming::Energy() const {
  return kLightpathEnergy * total_cost_ +
         (used_ + kUncarriedEnergy * uncarried_) / problem_.capacity;
}

int Regrooming::Light(Ends ends) {
  const int lightpath = topology_.Add(ends);
  loads_.resize(topology_.limit());
  flows_on_.resize(topology_.limit());
  total_cost_ += cost_of_(ends);
  changes_.push_back({kLit, {}, lightpath});
  return lightpath;
}

void Regrooming::TearDown(int lightpath) {
  changes_.push_back({kTornDown, {}, lightpath, topology_[lightpath]});
  total_cost_ -= cost_of_(topology_[lightpath]);
  topology_.Remove(lightpath);
}

void Regrooming::SetChain(int flow, Chain chain) {
  const double mbps = problem_.flows[flow].mbps;
  Chain& held = chains_[flow];
  for (const int lightpath : held) {
    loads_[lightpath] -= mbps;
    std::erase(flows_on_[lightpath], flow);
  }
  for (const int lightpath : chain) {
    loads_[lightpath] += mbps;
    flows_on_[lightpath].push_back(flow);
  }
  used_ += mbps * static_cast<double>(std::ssize(chain) - std::ssize(held));
  uncarried_ += mbps * (static_cast<int>(chain.empty()) - static_cast<int>(held.empty()));
  held = std::move(chain);
}

void Regrooming::Move(int flow, Chain chain) {
  const Chain old = chains_[flow];
  changes_.push_back({flow, old});
  SetChain(flow, std::move(chain));
  for (const int lightpath : old) {
    if (flows_on_[lightpath].empty()) TearDown(lightpath);
  }
}

// Undoes the changes in reverse order, so that each lightpath gets its old number back.
void Regrooming::Undo() {
  for (std::vector<Change> changes = std::move(changes_); !changes.empty(); changes.pop_back()) {
    Change& change = changes.back();
    if (change.flow == kLit) {
      TearDown(change.lightpath);
    } else if (change.flow == kTornDown) {
      Light(change.ends);
    } else {
      SetChain(change.flow, std::move(change.chain));
    }
  }
}

void Regrooming::Ruin(std::vector<int>& removed) {
  constexpr size_t kMostLightpaths = 4;
  constexpr size_t kPartialOdds = 4;  // Of taking only about half of a lightpath's flows.
  constexpr size_t kUncarriedTries = 3;
  const int seed = static_cast<int>(Below(chains_.size()));
  const Ends ends = problem_.flows[seed].ends;
  removed.assign(1, seed);
  int node = Below(2) == 0 ? ends.from : ends.to;
  for (size_t count = 1 + Below(kMostLightpaths); count > 0 && !topology_.ArcsFrom(node).empty();
       --count) {
    const auto exit = topology_.ArcsFrom(node)[Below(topology_.ArcsFrom(node).size())];
    const bool all = Below(kPartialOdds) > 0;
    for (const int flow : flows_on_[exit.lightpath]) {
      if (all || Below(2) == 0) removed.push_back(flow);
    }
    node = std::array{node, exit.to, ends.from, ends.to}[Below(4)];
  }
  for (size_t tries = 0, flow = Below(chains_.size()); uncarried_ > 0 && tries < kUncarriedTries;
       ++tries) {
    while (!chains_[flow = (flow + 1) % chains_.size()].empty()) {
    }
    removed.push_back(static_cast<int>(flow));
  }
  std::ranges::sort(removed);
  removed.erase(std::unique(removed.begin(), removed.end()), removed.end());
  for (const int flow : removed) Move(flow, {});
}

// A chain with one new lightpath. That is usually a direct one, and sometimes one that extends an
// existing chain.
Regrooming::Chain Regrooming::ChainWithNew(const Flow& flow) {
  constexpr size_t kIndirectOdds = 10;
  const auto [from, to] = flow.ends;
  const auto can_light = [&](Ends ends) { return topology_.CanAdd(ends) && cost_of_(ends) > 0; };
  if (can_light(flow.ends) && Below(kIndirectOdds) > 0) return {Light(flow.ends)};
  const auto fits = [&](int lightpath, int) {
    return loads_[lightpath] + flow.mbps <= problem_.capacity;
  };
  const int nodes = topology_.nodes();
  const int offset = static_cast<int>(Below(nodes));
  // The search that failed for this flow has marked the nodes that its source can reach.
  int start = -1;
  for (int i = 0; i < nodes; ++i) {
    const int node = (i + offset) % nodes;
    if (search_.hops(node) < 0 || !topology_.CanSend(node)) continue;
    if (start < 0 || start == from || (node != from && search_.hops(node) < search_.hops(start)))
      start = node;
  }
  if (start < 0) return {};
  if (topology_.CanSend(from) && Below(2) == 0) start = from;
  Chain chain = search_.ChainTo(start);
  for (int i = start == from ? 0 : -1; i < nodes; ++i) {
    const int end = i < 0 ? to : (i + offset) % nodes;
    if (!can_light({start, end}) || (end != to && !search_.Run(topology_, end, to, fits))) continue;
    const Chain rest = end == to ? Chain() : search_.ChainTo(to);
    chain.push_back(Light({start, end}));
    chain.insert(chain.end(), rest.begin(), rest.end());
    return chain;
  }
  return {};
}

void Regrooming::Recreate(std::vector<int>& removed) {
  std::vector<std::pair<double, int>> order;
  order.reserve(removed.size());
  const double noise = Uniform();
  for (const int flow : removed)
    order.emplace_back(-problem_.flows[flow].mbps * (1 - noise * Uniform()), flow);
  std::ranges::sort(order);
  for (const auto& [rank, index] : order) {
    const Flow& flow = problem_.flows[index];
    const auto fits = [&](int lightpath, int) {
      return loads_[lightpath] + flow.mbps <= problem_.capacity;
    };
    const bool found = search_.Run(topology_, flow.ends.from, flow.ends.to, fits);
    const double detour =
        found ? (search_.hops(flow.ends.to) - 1) * flow.mbps / problem_.capacity : 0;
    if (detour > 2 * Uniform() && topology_.CanAdd(flow.ends) && cost_of_(flow.ends) > 0) {
      Move(index, {Light(flow.ends)});
    } else {
      Move(index, found ? search_.ChainTo(flow.ends.to) : ChainWithNew(flow));
    }
  }
}

Design Regrooming::Present() const {
  std::vector<FlowPath> paths;
  for (size_t i = 0; i < chains_.size(); ++i) {
    if (!chains_[i].empty()) paths.push_back({i, problem_.flows[i].mbps, chains_[i]});
  }
  return topology_.ToDesign(std::move(paths));
}

Design Regrooming::Anneal(int64_t steps, planning::WorkBudget& budget) {
  Design best = Present();
  const auto rank = [&] { return std::pair(uncarried_, total_cost_ - 1e-6); };
  auto best_rank = std::pair(uncarried_, total_cost_ - 2e-6);
  std::vector<int> removed;
  for (int64_t step = 0; step < steps && !chains_.empty() && !budget.exhausted(); ++step) {
    const double temperature =
        kHottest *
        std::pow(kColdest / kHottest, static_cast<double>(step) / static_cast<double>(steps));
    const double limit = Energy() - temperature * std::log(Uniform());
    changes_.clear();
    Ruin(removed);
    Recreate(removed);
    budget.Spend(removed.size() * topology_.size());
    if (rank() < best_rank) {
      best_rank = {uncarried_, total_cost_ - 2e-6};
      best = Present();
    }
    if (Energy() > limit) Undo();
  }
  return best;
}

}  // namespace lightpath::design

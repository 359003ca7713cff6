#include "control/design/logical/regrooming.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace lightpath::design {
namespace {

constexpr int kLit = -1;
constexpr int kDarkened = -2;
// Energies are in lightpaths' worth of capacity.
constexpr double kLightpathEnergy = 1.0;
constexpr double kUncarriedEnergy = 30;
constexpr double kHottest = 0.16;
constexpr double kColdest = 0.03;

}  // namespace

Regrooming::Regrooming(const Problem& brief, Price price, uint64_t seed)
    : brief_(brief),
      price_(std::move(price)),
      random_(seed),
      topology_(brief),
      chains_(brief.flows.size()) {
  for (const Flow& flow : brief.flows) uncarried_ += flow.mbps;
  std::vector<int> all(brief.flows.size());
  std::iota(all.begin(), all.end(), 0);
  Recreate(all);
}

double Regrooming::Energy() const {
  return kLightpathEnergy * prices_ + (used_ + kUncarriedEnergy * uncarried_) / brief_.capacity;
}

int Regrooming::Light(Ends ends) {
  const int lightpath = topology_.Add(ends);
  loads_.resize(topology_.limit());
  riders_.resize(topology_.limit());
  prices_ += price_(ends);
  changes_.push_back({kLit, {}, lightpath});
  return lightpath;
}

void Regrooming::TearDown(int lightpath) {
  changes_.push_back({kDarkened, {}, lightpath, topology_[lightpath]});
  prices_ -= price_(topology_[lightpath]);
  topology_.Remove(lightpath);
}

void Regrooming::Reseat(int flow, Chain chain) {
  const double mbps = brief_.flows[flow].mbps;
  Chain& held = chains_[flow];
  for (const int lightpath : held) {
    loads_[lightpath] -= mbps;
    std::erase(riders_[lightpath], flow);
  }
  for (const int lightpath : chain) {
    loads_[lightpath] += mbps;
    riders_[lightpath].push_back(flow);
  }
  used_ += mbps * static_cast<double>(std::ssize(chain) - std::ssize(held));
  uncarried_ += mbps * (static_cast<int>(chain.empty()) - static_cast<int>(held.empty()));
  held = std::move(chain);
}

void Regrooming::Move(int flow, Chain chain) {
  const Chain old = chains_[flow];
  changes_.push_back({flow, old});
  Reseat(flow, std::move(chain));
  for (const int lightpath : old) {
    if (riders_[lightpath].empty()) TearDown(lightpath);
  }
}

// Backwards, so each lightpath gets its number back.
void Regrooming::Undo() {
  for (std::vector<Change> changes = std::move(changes_); !changes.empty(); changes.pop_back()) {
    Change& change = changes.back();
    if (change.flow == kLit) {
      TearDown(change.lightpath);
    } else if (change.flow == kDarkened) {
      Light(change.ends);
    } else {
      Reseat(change.flow, std::move(change.chain));
    }
  }
}

void Regrooming::Ruin(std::vector<int>& loose) {
  const int seed = static_cast<int>(Below(chains_.size()));
  const Ends ends = brief_.flows[seed].ends;
  loose.assign(1, seed);
  int node = Below(2) == 0 ? ends.from : ends.to;
  for (size_t count = 1 + Below(4); count > 0 && !topology_.ExitsOf(node).empty(); --count) {
    const auto exit = topology_.ExitsOf(node)[Below(topology_.ExitsOf(node).size())];
    const bool all = Below(4) > 0;
    for (const int rider : riders_[exit.lightpath]) {
      if (all || Below(2) == 0) loose.push_back(rider);
    }
    node = std::array{node, exit.to, ends.from, ends.to}[Below(4)];
  }
  for (size_t tries = 0, flow = Below(chains_.size()); uncarried_ > 0 && tries < 3; ++tries) {
    while (!chains_[flow = (flow + 1) % chains_.size()].empty()) {
    }
    loose.push_back(static_cast<int>(flow));
  }
  std::ranges::sort(loose);
  loose.erase(std::unique(loose.begin(), loose.end()), loose.end());
  for (const int flow : loose) Move(flow, {});
}

// With one new lightpath, which is direct if it can be, or now and then one that others may share.
Regrooming::Chain Regrooming::ChainWithNew(const Flow& flow) {
  const auto [from, to] = flow.ends;
  const auto can_light = [&](Ends ends) { return topology_.CanAdd(ends) && price_(ends) > 0; };
  if (can_light(flow.ends) && Below(10) > 0) return {Light(flow.ends)};
  const auto fits = [&](int lightpath, int) {
    return loads_[lightpath] + flow.mbps <= brief_.capacity;
  };
  const int nodes = topology_.nodes();
  const int offset = static_cast<int>(Below(nodes));
  // The failed search has left what the source can reach.
  int start = -1;
  for (int i = 0; i < nodes; ++i) {
    const int node = (i + offset) % nodes;
    if (search_.hops(node) < 0 || !topology_.CanSend(node)) continue;
    if (start < 0 || start == from || (node != from && search_.hops(node) < search_.hops(start)))
      start = node;
  }
  if (start < 0) return {};
  if (topology_.CanSend(from) && Below(2) == 0) start = from;
  Chain chain = search_.ChainTo(topology_, start);
  for (int i = start == from ? 0 : -1; i < nodes; ++i) {
    const int end = i < 0 ? to : (i + offset) % nodes;
    if (!can_light({start, end}) || (end != to && !search_.Run(topology_, end, to, fits))) continue;
    const Chain rest = end == to ? Chain() : search_.ChainTo(topology_, to);
    chain.push_back(Light({start, end}));
    chain.insert(chain.end(), rest.begin(), rest.end());
    return chain;
  }
  return {};
}

void Regrooming::Recreate(std::vector<int>& loose) {
  std::vector<std::pair<double, int>> order;
  order.reserve(loose.size());
  const double noise = Uniform();
  for (const int flow : loose)
    order.emplace_back(-brief_.flows[flow].mbps * (1 - noise * Uniform()), flow);
  std::ranges::sort(order);
  for (const auto& [rank, index] : order) {
    const Flow& flow = brief_.flows[index];
    const auto fits = [&](int lightpath, int) {
      return loads_[lightpath] + flow.mbps <= brief_.capacity;
    };
    const bool found = search_.Run(topology_, flow.ends.from, flow.ends.to, fits);
    const double detour =
        found ? (search_.hops(flow.ends.to) - 1) * flow.mbps / brief_.capacity : 0;
    if (detour > 2 * Uniform() && topology_.CanAdd(flow.ends) && price_(flow.ends) > 0) {
      Move(index, {Light(flow.ends)});
    } else {
      Move(index, found ? search_.ChainTo(topology_, flow.ends.to) : ChainWithNew(flow));
    }
  }
}

Design Regrooming::Present() const {
  std::vector<FlowPath> rides;
  for (size_t i = 0; i < chains_.size(); ++i) {
    if (!chains_[i].empty()) rides.push_back({i, brief_.flows[i].mbps, chains_[i]});
  }
  return topology_.ToDesign(std::move(rides));
}

Design Regrooming::Anneal(int64_t steps, planning::WorkBudget& budget) {
  Design best = Present();
  const auto rank = [&] { return std::pair(uncarried_, prices_ - 1e-6); };
  auto best_rank = std::pair(uncarried_, prices_ - 2e-6);
  std::vector<int> loose;
  for (int64_t step = 0; step < steps && !chains_.empty() && !budget.exhausted(); ++step) {
    const double temperature =
        kHottest *
        std::pow(kColdest / kHottest, static_cast<double>(step) / static_cast<double>(steps));
    const double limit = Energy() - temperature * std::log(Uniform());
    changes_.clear();
    Ruin(loose);
    Recreate(loose);
    budget.Spend(loose.size() * topology_.size());
    if (rank() < best_rank) {
      best_rank = {uncarried_, prices_ - 2e-6};
      best = Present();
    }
    if (Energy() > limit) Undo();
  }
  return best;
}

}  // namespace lightpath::design

#include "control/planning/rwa/bounds/flow_bound.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace lightpath::planning::rwa {
namespace {

// Keeps every price finite, and above 0 so that paths stay short where the network is idle.
constexpr double kLowestExponent = -30;
constexpr double kHighestExponent = 100;
constexpr double kTolerance = 1e-7;
constexpr double kFinestScale = 1 << 20;

}  // namespace

int64_t BoundOf(const Instance& instance, const Certificate& certificate, WorkBudget& budget) {
  // Sums of these weights along a path are far below 2^53, so doubles hold them exactly.
  const Lengths lengths(certificate.begin(), certificate.end());
  ShortestPaths search(instance.network());
  std::vector<std::pair<double, size_t>> uses;
  for (const auto run : instance.by_source()) {
    search.From(run.front().source, lengths, run.front().two_way);
    budget.Spend(search.steps());
    for (const Commodity& c : run) uses.emplace_back(search.distance(c.destination), c.count());
  }
  const auto offered = [&](int level) {
    int64_t total = 0;
    for (const ArcId arc : certificate.ids()) {
      const int unusable = instance.goal() == Goal::kLeastCongestion
                               ? instance.fixed_load(arc)
                               : instance.BlockedBelow(arc, level);
      total += int64_t{certificate[arc]} * (level - unusable);
    }
    return total;
  };

  const int channels = instance.problem().channels;
  if (instance.goal() == Goal::kMostServed) {
    std::ranges::sort(uses);
    int64_t left = offered(channels);
    auto unserved = static_cast<int64_t>(instance.size());
    for (const auto& [distance, count] : uses) {
      if (distance == kFar) break;
      const auto each = static_cast<int64_t>(distance);
      const int64_t served =
          std::min(static_cast<int64_t>(count), each == 0 ? unserved : left / each);
      left -= served * each;
      unserved -= served;
    }
    return unserved;
  }
  int64_t needed = 0;
  for (const auto& [distance, count] : uses)
    needed += static_cast<int64_t>(distance) * static_cast<int64_t>(count);
  int low = instance.goal() == Goal::kFewestWavelengths ? instance.fixed_wavelengths() : 0;
  for (int high = channels + 1; low < high;) {
    const int middle = std::midpoint(low, high);
    if (offered(middle) >= needed) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

FlowBound::FlowBound(const Instance& instance, BestKnown& best_known)
    : instance_(instance),
      best_known_(best_known),
      may_refuse_(instance.goal() == Goal::kMostServed),
      search_(instance.network()),
      shares_(instance.commodities().size()),
      loads_(instance.network().arc_count()),
      blocked_(loads_.size()),
      prices_(loads_.size(), 1),
      marks_(loads_.size()) {}

void FlowBound::Improve(double gap, WorkBudget& budget) {
  const auto done = [&] {
    return best_known_.closed() || upper_ - lower_ < gap ||
           std::ceil(upper_ - kTolerance) <= static_cast<double>(best_known_.bound());
  };
  if (loads_.empty()) best_known_.Certify(BoundOf(instance_, {}, budget), {});
  while (!loads_.empty() && !done() && !budget.exhausted()) {
    const double excess_cost = Sweep(budget);
    if (budget.exhausted()) return;
    const bool raise_beta = MeasureGap(excess_cost);
    if (sweeps_++ == 0) {
      lower_ = 0;
      Certify(budget);
      beta_ = 4 / std::max(1.0, may_refuse_ ? instance_.problem().channels : upper_);
    } else {
      if (sweeps_ % 8 == 0 || std::ceil(lower_) > static_cast<double>(best_known_.bound()) ||
          done())
        Certify(budget);
      if (raise_beta) beta_ = std::min(1.3 * beta_, 1e4);
    }
    Reprice();
  }
}

// Sets upper_ from the flow and lower_ from the prices. Returns whether a higher beta would close
// more of the gap than further sweeps.
bool FlowBound::MeasureGap(double excess_cost) {
  // `slack` is the part of the gap that comes from prices on arcs that are not the fullest. Only a
  // higher beta reduces it.
  double total = 0, slack = 0, top = -kFar, excess = 0;
  for (const ArcId arc : loads_.ids()) top = std::max(top, Overload(arc));
  for (const ArcId arc : loads_.ids()) {
    total += prices_[arc];
    slack += prices_[arc] * (may_refuse_ ? std::max(0.0, -Overload(arc)) : top - Overload(arc));
    excess += std::max(0.0, Overload(arc));
  }
  if (may_refuse_) {
    double refused = 0;
    for (const auto& shares : shares_) {
      for (const Share& share : shares) refused += share.path.empty() ? share.flow : 0;
    }
    upper_ = refused + excess;
    lower_ = refused - slack - excess_cost;
  } else {
    upper_ = level_ += top;
    lower_ = upper_ - (slack + excess_cost) / total;
  }
  return excess_cost < slack + (may_refuse_ ? excess : 0);
}

void FlowBound::Reprice() {
  const Problem& problem = instance_.problem();
  const int channels = may_refuse_ ? problem.channels : static_cast<int>(best_known_.bound());
  if (may_refuse_) level_ = channels;
  for (const ArcId arc : loads_.ids()) {
    blocked_[arc] = problem.goal == Goal::kLeastCongestion ? instance_.fixed_load(arc)
                                                           : instance_.BlockedBelow(arc, channels);
    prices_[arc] = std::exp(std::clamp(beta_ * Overload(arc), kLowestExponent, kHighestExponent));
  }
}

void FlowBound::Move(const Path& path, bool two_way, double flow) {
  for (const ArcId arc : path) {
    ForFibres(arc, two_way, [&](ArcId fibre) {
      loads_[fibre] += flow;
      prices_[fibre] =
          std::exp(std::clamp(beta_ * Overload(fibre), kLowestExponent, kHighestExponent));
    });
  }
}

// Returns how much more the flow pays than it would on the cheapest paths.
double FlowBound::Sweep(WorkBudget& budget) {
  if (sweeps_ == 0) Reprice();
  double excess_cost = 0;
  for (const auto run : instance_.by_source()) {
    if (budget.exhausted()) break;
    search_.From(run.front().source, prices_, run.front().two_way);
    for (const Commodity& commodity : run) {
      const double least =
          std::min(search_.distance(commodity.destination), may_refuse_ ? 1 : kFar);
      for (const Share& share : shares_[instance_.IndexOf(commodity)]) {
        double price = share.path.empty() ? 1 : 0;
        for (const ArcId arc : share.path) price += LengthOf(prices_, arc, commodity.two_way);
        excess_cost += share.flow * std::max(0.0, price - least);
        budget.Spend(8 * share.path.size());
      }
    }
    for (const Commodity& commodity : run) {
      const bool refused = may_refuse_ && search_.distance(commodity.destination) >= 1;
      Balance(commodity, refused ? Path() : search_.PathTo(commodity.destination));
    }
    budget.Spend(search_.steps());
  }
  return excess_cost;
}

void FlowBound::Balance(const Commodity& commodity, Path cheapest) {
  std::vector<Share>& shares = shares_[instance_.IndexOf(commodity)];
  if (shares.empty()) {
    Move(cheapest, commodity.two_way, static_cast<double>(commodity.count()));
    shares.push_back({std::move(cheapest), static_cast<double>(commodity.count())});
    return;
  }
  auto best = std::ranges::find(shares, cheapest, &Share::path);
  if (best == shares.end()) best = shares.insert(best, {std::move(cheapest), 0});

  const auto mark = [&](const Path& path, int change) {
    for (const ArcId arc : path)
      ForFibres(arc, commodity.two_way, [&](ArcId fibre) { marks_[fibre] += change; });
  };
  const auto own_price = [&](const Path& path) {
    double price = path.empty() ? 1 : 0;
    for (const ArcId arc : path)
      price += marks_[arc] == 1 ? LengthOf(prices_, arc, commodity.two_way) : 0;
    return price;
  };
  mark(best->path, +1);
  for (Share& share : shares) {
    if (&share == &*best) continue;
    mark(share.path, +1);
    // The shift that makes the prices of the arcs that they do not have in common equal.
    const double sides = share.path.empty() || best->path.empty() ? 1 : 2;
    const double shift =
        std::clamp(std::log(own_price(share.path) / own_price(best->path)) / (sides * beta_),
                   -best->flow, share.flow);
    mark(share.path, -1);
    share.flow -= shift;
    best->flow += shift;
    Move(share.path, commodity.two_way, -shift);
    Move(best->path, commodity.two_way, shift);
  }
  mark(best->path, -1);
  std::erase_if(shares, [](const Share& share) { return share.flow <= 0; });
}

// Rounds the prices to whole weights at several scales. Coarse weights drop the noise, and weights
// of 0 and 1 are a cut.
void FlowBound::Certify(WorkBudget& budget) {
  const double highest = std::ranges::max(prices_);
  for (const double scale : {1.0, 2.0, 12.0, kFinestScale}) {
    Certificate weights(prices_.size());
    for (const ArcId arc : weights.ids())
      weights[arc] = static_cast<uint32_t>(prices_[arc] / highest * scale + 0.75);
    if (budget.exhausted() || best_known_.closed()) return;
    const int64_t bound = BoundOf(instance_, weights, budget);
    best_known_.Certify(bound, std::move(weights));
    if (sweeps_ == 1) return;  // All prices are equal.
  }
}

}  // namespace lightpath::planning::rwa

#include "control/design/logical/design_model.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "control/design/logical/bounds.h"
#include "control/design/logical/topology.h"

namespace lightpath::design {
namespace {

// The model's cost must be whole, so congestion is counted in this share of its bound.
constexpr double kCongestionStep = 1e-5;

// How many parallel lightpaths a pair could use.
int Copies(const Problem& problem, Ends ends) {
  if (ends.from == ends.to || problem.Canonical(ends) != ends) return 0;
  const int most = std::min(problem.transponders[ends.from], problem.transponders[ends.to]);
  if (problem.splits()) return most;
  // Two parallel lightpaths that are at most half full could be merged.
  double total = 0;
  for (const Flow& flow : problem.flows) total += flow.mbps;
  return static_cast<int>(std::min<double>(
      {1.0 * most, 1.0 * problem.flows.size(), std::ceil(2 * total / problem.capacity)}));
}

}  // namespace

planning::ilp::Size DesignModel::SizeFor(const Problem& problem) {
  const double pairs = 1.0 * problem.nodes() * (problem.nodes() - 1);
  Problem largest{std::vector(2, std::ranges::max(problem.transponders)), problem.flows,
                  problem.capacity, false, problem.goal};
  const double arcs =
      pairs * Copies(largest, {0, 1}) * static_cast<double>(problem.flows.size() + 1);
  return {arcs, arcs, 5 * arcs};
}

DesignModel::DesignModel(const Problem& problem) : problem_(problem) {
  if (problem.splits()) {
    unit_ = std::max(1e-9, CountingBound(problem));
  } else {
    int64_t divisor = std::llround(problem.capacity);
    for (const Flow& flow : problem.flows) divisor = std::gcd(divisor, std::llround(flow.mbps));
    unit_ = static_cast<double>(divisor);
  }
  ChooseLightpaths();
  CountTransponders();
  for (size_t i = 0; i < problem.flows.size(); ++i) RouteFlow(i);
  LimitLoads();
}

void DesignModel::ChooseLightpaths() {
  const double cost = problem_.goal == Goal::kFewestLightpaths ? 1 : 0;
  for (int from = 0; from < problem_.nodes(); ++from) {
    for (int to = 0; to < problem_.nodes(); ++to) {
      for (int copy = 0; copy < Copies(problem_, {from, to}); ++copy) {
        const planning::ilp::Variable lit = model_.Binary(Next("b"), cost);
        if (copy > 0) model_.AtMost(Next("in_order"), {{lit}, {candidates_.back().lit, -1}}, 0);
        candidates_.push_back({{from, to}, lit});
      }
    }
  }
}

void DesignModel::CountTransponders() {
  std::vector<planning::ilp::Sum> sent(problem_.nodes());
  std::vector<planning::ilp::Sum> received(problem_.nodes());
  planning::ilp::Sum all;
  for (const Candidate& candidate : candidates_) {
    sent[candidate.ends.from].push_back({candidate.lit});
    (problem_.duplex ? sent : received)[candidate.ends.to].push_back({candidate.lit});
    all.push_back({candidate.lit});
  }
  for (int node = 0; node < problem_.nodes(); ++node) {
    model_.AtMost(Next("transmitters"), sent[node], problem_.transponders[node]);
    model_.AtMost(Next("receivers"), received[node], problem_.transponders[node]);
  }
  if (problem_.goal == Goal::kFewestLightpaths)
    model_.AtLeast(Next("counting"), all, CountingBound(problem_));
}

void DesignModel::RouteFlow(size_t index) {
  const auto [ends, mbps] = problem_.flows[index];
  std::vector<Arc>& arcs = arcs_.emplace_back();
  std::vector<planning::ilp::Sum> outflows(problem_.nodes());
  for (int i = 0; i < std::ssize(candidates_); ++i) {
    Candidate& candidate = candidates_[i];
    planning::ilp::Sum only_if_lit{{candidate.lit, -1}};
    for (int way = 0; way < (problem_.duplex ? 2 : 1); ++way) {
      const Ends arc = way == 0 ? candidate.ends : Ends{candidate.ends.to, candidate.ends.from};
      if (arc.to == ends.from || arc.from == ends.to) continue;
      const planning::ilp::Variable x =
          problem_.splits() ? model_.Real(Next("x"), 0, 1) : model_.Binary(Next("x"));
      arcs.push_back({i, arc, x});
      only_if_lit.push_back({x});
      candidate.load.push_back({x, mbps / unit_});
      outflows[arc.from].push_back({x});
      outflows[arc.to].push_back({x, -1});
    }
    model_.AtMost(Next("only_if_lit"), only_if_lit, 0);
  }
  if (problem_.goal == Goal::kMostTraffic)
    outflows[ends.from].push_back({model_.Binary(Next("left"), mbps / unit_)});
  for (int node = 0; node < problem_.nodes(); ++node) {
    if (node != ends.to) model_.Equal(Next("conserve"), outflows[node], node == ends.from ? 1 : 0);
  }
}

void DesignModel::LimitLoads() {
  planning::ilp::Variable congestion;
  if (problem_.splits())
    congestion = model_.Integer(Next("congestion"), std::round(1 / kCongestionStep),
                                planning::ilp::kInfinity, 1);
  for (Candidate& candidate : candidates_) {
    candidate.load.push_back(problem_.splits()
                                 ? planning::ilp::Term{congestion, -kCongestionStep}
                                 : planning::ilp::Term{candidate.lit, -problem_.capacity / unit_});
    model_.AtMost(Next("load"), std::move(candidate.load), 0);
  }
}

double DesignModel::ScoreOf(int64_t cost) const {
  if (problem_.splits()) return static_cast<double>(cost - 1) * kCongestionStep * unit_;
  return static_cast<double>(cost) * (problem_.goal == Goal::kMostTraffic ? unit_ : 1);
}

Design DesignModel::DesignOf(const planning::ilp::Values& values) const {
  Topology topology(problem_);
  std::vector<int> numbers;
  numbers.reserve(candidates_.size());
  for (const Candidate& candidate : candidates_) {
    numbers.push_back(values[candidate.lit] > 0 ? topology.Add(candidate.ends) : -1);
  }
  if (problem_.splits()) return topology.ToDesign();
  std::vector<FlowPath> paths;
  std::vector<bool> used(topology.limit());
  HopSearch search;
  for (size_t i = 0; i < arcs_.size(); ++i) {
    const auto taken = [&](int lightpath, int from) {
      return std::ranges::any_of(arcs_[i], [&](const Arc& arc) {
        return numbers[arc.candidate] == lightpath && arc.ends.from == from &&
               values[arc.taken] > 0;
      });
    };
    const auto [ends, mbps] = problem_.flows[i];
    if (!search.Run(topology, ends.from, ends.to, taken)) continue;
    paths.push_back({i, mbps, search.ChainTo(ends.to)});
    for (const int lightpath : paths.back().lightpaths) used[lightpath] = true;
  }
  for (int i = 0; i < topology.limit(); ++i) {
    if (!used[i]) topology.Remove(i);
  }
  return topology.ToDesign(std::move(paths));
}

void DesignModel::Forbid(const std::vector<Ends>& lightpaths) {
  std::map<Ends, int> counts;
  for (const Ends ends : lightpaths) ++counts[problem_.Canonical(ends)];
  planning::ilp::Sum all;
  for (const Candidate& candidate : candidates_) {
    if (counts[candidate.ends]-- > 0) all.push_back({candidate.lit});
  }
  model_.AtMost(Next("cannot_be_lit"), all, static_cast<double>(lightpaths.size()) - 1);
}

}  // namespace lightpath::design

#include "control/simulation/traffic.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "control/base/check.h"

namespace lightpath::simulation {

Arrivals::Arrivals(const Network& network, Poisson traffic, uint64_t seed)
    : nodes_(network.nodes()), traffic_(std::move(traffic)), random_(seed) {
  std::vector<double>& weights = traffic_.weights;
  std::partial_sum(weights.begin(), weights.end(), weights.begin());
  const double total = weights.back();
  for (double& weight : weights) weight /= total;
  if (traffic_.holding_limit > 0) holding_share_ = -std::expm1(-traffic_.holding_limit);
}

// NOLINTNEXTLINE(cert-msc32-c,cert-msc51-cpp): a trace draws nothing.
Arrivals::Arrivals(std::span<const Call> trace) : trace_(trace) {}

Call Arrivals::Next() {
  if (nodes_.empty()) {
    LP_CHECK(!trace_.empty());
    return std::exchange(trace_, trace_.subspan(1)).front();
  }
  const auto below = [&](size_t bound) {
    return static_cast<size_t>(Uniform() * static_cast<double>(bound));
  };
  now_ -= std::log(1 - Uniform()) * traffic_.mean_holding / traffic_.load;
  Call call{now_, -std::log(1 - Uniform() * holding_share_) * traffic_.mean_holding};
  const size_t source = below(nodes_.size());
  const size_t other = below(nodes_.size() - 1);
  call.source = nodes_[source];
  call.destination = nodes_[other + (other >= source ? 1 : 0)];
  // The search starts where equal weights would put the draw.
  const std::vector<double>& sums = traffic_.weights;
  const double draw = Uniform();
  auto signal = static_cast<size_t>(draw * static_cast<double>(sums.size()));
  while (signal > 0 && sums[signal - 1] > draw) --signal;
  while (sums[signal] <= draw) ++signal;
  call.signal = static_cast<uint32_t>(signal);
  return call;
}

}  // namespace lightpath::simulation

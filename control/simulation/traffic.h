// The offered traffic of a simulation: Poisson arrivals, or a recorded trace.
#pragma once

#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "control/network/network.h"

namespace lightpath::simulation {

// Times are in seconds.
struct Call {
  double at = 0;
  double holding = 0;
  NodeId source;
  NodeId destination;
  uint32_t signal = 0;  // An index into Scenario::demands.
};

// Poisson arrivals with exponential holding times, uniform over all pairs of nodes.
struct Poisson {
  double load = 1;  // In Erlang, over the whole network.
  double mean_holding = 1;
  // Truncates holding times at this multiple of the mean, which lowers the true load. 0 for no
  // limit.
  double holding_limit = 0;
  std::vector<double> weights{1};  // The relative frequency of each signal.
};

// Uniform in [0, 1), from the top 53 bits. Unlike std::uniform_real_distribution, it is the same
// with every standard library.
inline double UnitUniform(std::mt19937_64& random) {
  return static_cast<double>(random() >> 11) * 0x1p-53;
}

// A stream of calls. It depends on the seed alone, and not on which calls are blocked.
class Arrivals {
 public:
  // The network must have two nodes or more, and outlive this.
  Arrivals(const Network& network, Poisson traffic, uint64_t seed);
  // The calls must be in order of time, and outlive this. Next must not be called beyond the last.
  explicit Arrivals(std::span<const Call> trace);

  Call Next();

 private:
  double Uniform() { return UnitUniform(random_); }

  std::span<const Call> trace_;
  std::span<const NodeId> nodes_;
  Poisson traffic_;           // Its weights are cumulative, and end at 1.
  double holding_share_ = 1;  // The probability that a holding time is below the limit.
  std::mt19937_64 random_;
  double now_ = 0;
};

}  // namespace lightpath::simulation

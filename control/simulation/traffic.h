// The requests that a simulation is offered.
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
  uint32_t signal = 0;  // An index into the scenario's.
};

// Poisson arrivals with exponential holding times, between any two nodes alike.
struct Poisson {
  double load = 1;  // In Erlang, over the whole network.
  double mean_holding = 1;
  // A holding time of so many means or more is drawn again, which lowers the true load. 0 for none.
  double holding_limit = 0;
  std::vector<double> weights{1};  // Of each signal.
};

// The same seed gives the same calls whatever becomes of them.
class Arrivals {
 public:
  // The network must have two nodes or more, and outlive this.
  Arrivals(const Network& network, Poisson traffic, uint64_t seed);
  // The calls must be in order of time, and outlive this. Next must not be called beyond the last.
  explicit Arrivals(std::span<const Call> trace);

  Call Next();

 private:
  double Uniform() { return static_cast<double>(random_() >> 11) * 0x1p-53; }

  std::span<const Call> trace_;
  std::span<const NodeId> nodes_;
  Poisson traffic_;           // With its weights summed up to 1.
  double holding_share_ = 1;  // Of the exponential distribution, that is below the limit.
  std::mt19937_64 random_;
  double now_ = 0;
};

}  // namespace lightpath::simulation

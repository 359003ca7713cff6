// The inputs of a simulation of dynamic traffic, and the statistics that it gathers.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/spectrum/conditions.h"

namespace lightpath::simulation {

// The delays of control messages, in seconds.
struct Timing {
  double at_node = 0.001;  // The time that a node or the controller takes over one message.
  double retry = 0.05;     // The mean wait before a request is sent again.

  static double Over(int64_t metres) {
    return static_cast<double>(metres) * kLatencyNsPerMetre * 1e-9;
  }
};

struct Scenario {
  explicit Scenario(std::shared_ptr<const Network> simulated)
      : network(std::move(simulated)), conditions(*network) {}

  std::shared_ptr<const Network> network;
  Conditions conditions;  // Says which links are cut for the whole run.
  // One entry for each type of signal: its demand without the ends, and its rate or width in any
  // one unit.
  std::vector<Demand> demands;
  std::vector<double> sizes;
  std::optional<Timing> timing;  // Without it, set-up times are not worked out.
};

struct Counts {
  uint64_t requests = 0;
  uint64_t blocked = 0;
  double size = 0;
  double blocked_size = 0;
  double set_up = 0;        // The total set-up time of the accepted calls, in seconds.
  uint64_t lightpaths = 0;  // With grooming: the lightpaths in service, summed over all arrivals.
};

// Counts the calls after the warm-up, in batches of equal size for the method of batch means.
class Scorecard {
 public:
  Scorecard(uint64_t warm_up, uint64_t counted, size_t batches)
      : warm_up_(warm_up), counted_(counted), batches_(batches) {}

  uint64_t calls() const { return warm_up_ + counted_; }
  std::span<const Counts> batches() const { return batches_; }

  // `set_up` is absent if the call was blocked.
  void Count(uint64_t call, double size, std::optional<double> set_up, size_t lightpaths = 0) {
    if (call < warm_up_) return;
    Counts& tally =
        batches_[batches_.size() == 1 ? 0 : (call - warm_up_) * batches_.size() / counted_];
    ++tally.requests;
    tally.lightpaths += lightpaths;
    tally.size += size;
    tally.blocked += set_up ? 0 : 1;
    tally.blocked_size += set_up ? 0 : size;
    tally.set_up += set_up.value_or(0);
  }

 private:
  uint64_t warm_up_;
  uint64_t counted_;
  std::vector<Counts> batches_;
};

}  // namespace lightpath::simulation

// What `simulate` runs.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <absl/status/status.h>

#include "control/routing/policy.h"
#include "control/simulation/scenario.h"
#include "lightpath/v1/simulation.pb.h"
#include "plugin/programs/plan/simulate/traffic_inputs.h"

namespace lightpath::programs {

inline constexpr int kUsualWarmUp = 3'000;

struct SimulateFlags {
  std::string network, equipment, loads, trace, rates, widths, grid, direction;
  std::string protection = "none";
  std::string format = "table";
  std::vector<std::string> policies, modulations;
  Elements failure;
  uint64_t channels = 0, guard = 0, seed = 1;
  std::optional<uint64_t> runs, requests, warm_up;
  std::optional<Duration> holding;
  double holding_limit = 0, lightpath_gbps = 100;
  bool groom = false;
  Duration node_delay = std::chrono::milliseconds(1);
  Duration retry_delay = std::chrono::milliseconds(50);
};

// Central control by a policy, or else distributed signalling with so many retries.
struct Control {
  std::string name;
  routing::Policy policy;
  std::optional<int> retries;
};

// The network and the traffic of a simulation, which can be run under any control and load.
class Experiment {
 public:
  explicit Experiment(const SimulateFlags& flags) : flags_(flags) {}

  // With `timed`, set-up takes time, as distributed signalling needs.
  absl::Status Prepare(bool timed);
  const Network& network() const { return *scenario_->network; }
  void Run(const Control& control, double load, v1::Simulation::Row& row);

 private:
  absl::Status ReadTraffic(const NetworkSpec& spec);
  absl::Status AddDemands(bool two_way);
  void Summarise(std::span<const simulation::Counts> tallies, v1::Simulation::Row& row) const;

  const SimulateFlags& flags_;
  std::unique_ptr<simulation::Scenario> scenario_;
  Trace trace_;  // For Poisson traffic, only its signals.
  simulation::Poisson traffic_;
  uint64_t warm_up_ = 0;
  uint64_t counted_ = 0;
};

}  // namespace lightpath::programs

// What the benchmarks share. Each prints its figures, beside a floor or a peer where it has one.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <string>
#include <thread>
#include <vector>

#include <absl/status/statusor.h>
#include <fmt/core.h>

#include "control/network/network.h"
#include "plugin/programs/client/served_process.h"
#include "tests/support/networks.h"

namespace lightpath {

inline Time Now() { return std::chrono::steady_clock::now(); }

class Samples {
 public:
  void Add(Duration sample) { samples_.push_back(sample); }
  template <class Action>
  auto Measure(Action action) {
    const Time start = Now();
    auto result = action();
    Add(Now() - start);
    return result;
  }

  size_t size() const { return samples_.size(); }
  // In microseconds.
  double Percentile(double percent);
  double Median() { return Percentile(50); }
  void Show(const std::string& what);
  void ShowTail(const std::string& what);

 private:
  std::vector<Duration> samples_;
};

void Figure(const std::string& what, const std::string& figure);

// CORONET CONUS with 96 channels. NOT_FOUND, which skips the benchmark, without the public data.
absl::StatusOr<NetworkSpec> Conus();

std::pair<NodeId, NodeId> AnyPair(Dice& dice, size_t nodes);
v1::CreateLightpathRequest AnyRequest(Dice& dice, const NetworkSpec& spec, const std::string& name);
absl::Status Delete(const programs::Client& client, const std::string& name);

// Runs `work(client, dice, index)` on 16 threads with a connection each, and returns the first
// error.
absl::Status WithSixteenClients(
    const HostPort& daemon,
    const std::function<absl::Status(const programs::Client&, Dice&, size_t)>& work);

// VmRSS or VmHWM.
double Megabytes(pid_t process, const std::string& field);

absl::Status BenchRouting();
absl::Status BenchQuality();
absl::Status BenchCreate();
absl::Status BenchDecision();
absl::Status BenchSwitchOver();
absl::Status BenchCutsOnConus();
absl::Status BenchCutsOnTorus();
absl::Status BenchScale();
absl::Status BenchRestart();
absl::Status BenchChurn();
absl::Status BenchHistory();
absl::Status BenchWindow();
// The far end of the bare gRPC call, which runs in a process of its own.
absl::Status ServeBareCalls(const std::string& database);

}  // namespace lightpath

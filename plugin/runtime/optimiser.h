#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <thread>

#include <absl/status/statusor.h>

#include "control/engine/interface/window.h"
#include "plugin/runtime/inbox.h"

namespace lightpath::runtime {

// Runs `lightpath-plan reoptimise` in the background, and verifies its plan. All of that is done on
// a thread of its own, so whatever the program does costs the engine nothing.
class Optimiser {
 public:
  struct Options {
    std::filesystem::path program;  // lightpath-plan beside this program, if empty.
    uint64_t memory_limit_mb = 2048;
  };
  // Runs on the optimiser's thread, unless a later job has come.
  using Deliver = std::function<void(uint64_t job, absl::StatusOr<migration::VerifiedPlan>)>;

  Optimiser(Options options, Deliver deliver);
  ~Optimiser();

  // Starts a job, and ends any earlier one. A job without a snapshot only does the latter.
  void Take(engine::PlanJob job);

 private:
  absl::StatusOr<std::string> Ask(const engine::PlanJob& job, Time deadline) const;
  absl::StatusOr<migration::VerifiedPlan> Plan(const engine::PlanJob& job, Time deadline) const;

  const Options options_;
  const Deliver deliver_;
  std::atomic<uint64_t> wanted_ = 0;  // The number of the latest job. Earlier ones are abandoned.
  Inbox jobs_;
  std::thread thread_;
};

}  // namespace lightpath::runtime

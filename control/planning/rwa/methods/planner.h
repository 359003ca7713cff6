#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/status.h>

#include "control/base/mutex.h"
#include "control/planning/common/capabilities.h"
#include "control/planning/common/work_budget.h"
#include "control/planning/ilp/model.h"
#include "control/planning/rwa/instance/best_known.h"

namespace lightpath::planning::rwa {

// The models and the certificate rest on lightpaths that are unprotected and one channel wide.
inline constexpr Capabilities kCapabilities{
    "the fixed-grid planner", {}, "only protect takes that into account"};

struct PlanOptions {
  std::string method = "auto";
  uint64_t seed = 1;
  size_t threads = 1;
  int64_t work_limit = WorkBudget::kUnlimited;  // For each thread.
  size_t paths = 4;  // Shortest paths for each pair of nodes, in the path models and link-kpath.
  size_t slack = 2;  // How many hops longer than the shortest a route may be, in link-dthresh.
  bool search_first = true;  // If false, a model starts from first fit.
  int memory_limit_mb = 4096;
  std::string lp_file;  // If given, the model is written there.
};

// What a method that builds a model knows of it.
struct ModelNotes {
  ilp::Size size;
  bool solved = false;  // No plan within the model is better.
};

std::vector<std::string> MethodNames();
// Sets the goal and the converters, where the method implies them.
void Pose(const std::string& method, Problem& problem);

// One run of one method. Other threads may look at its progress, and stop it.
class Planner {
 public:
  // Fixed lightpaths must have been verified.
  Planner(Problem problem, PlanOptions options);

  // Returns when plan and bound meet, the method has done all that it can, or it is stopped. Even
  // after an error, best_known() may have a plan.
  absl::Status Run();
  // GLPK may take a while to notice. best_known() can be read meanwhile.
  void Stop() { stop_ = true; }

  // For a method that was stopped before it had a plan: first fit, on the shortest paths.
  void OfferFirstFit();
  // Whether the model's file is still to be written, so that the run must not be abandoned.
  bool lp_file_pending() const { return lp_file_pending_; }

  const BestKnown& best_known() const { return best_known_; }
  std::optional<ModelNotes> notes() const;

  // For the methods.
  const Instance& instance() const { return instance_; }
  const PlanOptions& options() const { return options_; }
  BestKnown& best_known() { return best_known_; }
  void Note(const ModelNotes& notes);
  void set_lp_file_pending(bool pending) { lp_file_pending_ = pending; }

 private:
  const Instance instance_;
  const PlanOptions options_;
  BestKnown best_known_;
  std::atomic<bool> stop_ = false;
  std::atomic<bool> lp_file_pending_ = !options_.lp_file.empty();
  mutable Mutex mutex_;
  std::optional<ModelNotes> notes_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace lightpath::planning::rwa

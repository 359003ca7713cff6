#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>
#include <optional>

#include <absl/status/status.h>

#include "control/planning/common/capabilities.h"
#include "control/planning/protection/reoptimiser/best_known.h"
#include "control/planning/protection/reoptimiser/exact.h"

namespace lightpath::planning::protection {

// The planner does not choose turns, so it routes nothing through a whole-fibre switch.
inline constexpr Capabilities kCapabilities{
    "the planner",
    {Feature::kFlexibleGrid, Feature::kModes, Feature::kRelays, Feature::kAddDropGroups,
     Feature::kOwnClass, Feature::kSignal, Feature::kFixedFrequency, Feature::kConstraints,
     Feature::kPriority}};
// With ReoptimiserOptions::model_paths.
inline constexpr Capabilities kModelCapabilities{
    "the integer model", kCapabilities.supported.Without({Feature::kRelays}),
    "leave out --method model"};
// With Conditions::converters.
inline constexpr Capabilities kFullConversionCapabilities{
    "a plan with a converter at every node",
    kCapabilities.supported.Without(
        {Feature::kFlexibleGrid, Feature::kRelays, Feature::kAddDropGroups}),
    "leave out --converters"};

struct ReoptimiserOptions {
  uint64_t seed = 1;
  size_t threads = 1;
  int64_t work_limit = WorkBudget::kUnlimited;  // For each thread.
  int memory_limit_mb = 4096;
  // If given, GLPK starts from the first plan, on so many working paths and as many backups for
  // each, in place of the search.
  std::optional<size_t> model_paths;
};

// One run of the planner for protected lightpaths, whether they are lit or only wanted. Other
// threads may look at its podium, and stop it.
//
// Each thread runs campaigns with growing zeal. The first also proves bounds, and hands the problem
// to GLPK if all of its routes can be listed in a small model.
class Reoptimiser {
 public:
  // The requests must have passed CheckRequest, and the holdings must be ones that a daemon could
  // have.
  Reoptimiser(migration::Snapshot snapshot, const ReoptimiserOptions& options);

  // Returns when the plan is proven best, more zeal has stopped paying, or it is stopped. An error
  // leaves the best plan so far.
  absl::Status Run();
  void Stop() { stop_ = true; }

  const migration::LightpathIndex& lightpath_index() const { return lightpath_index_; }
  const BestKnown& best_known() const { return best_known_; }
  std::optional<ExactNotes> notes() const;

 private:
  bool IsSettled() const;
  void Search(size_t thread, WorkBudget& budget, const std::function<void()>& after_each);
  void Bound(int64_t steps, WorkBudget& budget);
  absl::Status TryModel(WorkBudget& budget);

  const migration::Snapshot snapshot_;
  const ReoptimiserOptions options_;
  const migration::LightpathIndex lightpath_index_;
  const migration::MigrationState origin_;
  BestKnown best_known_;
  std::atomic<bool> stop_ = false;
  std::atomic<bool> proven_ = false;
  mutable std::mutex mutex_;
  std::optional<ExactNotes> notes_;
};

}  // namespace lightpath::planning::protection

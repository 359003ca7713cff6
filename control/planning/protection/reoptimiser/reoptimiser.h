#pragma once

#include <atomic>
#include <cstdint>
#include <optional>

#include <absl/status/status.h>

#include "control/base/mutex.h"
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
  // If set, GLPK replaces the search. It gets this many working paths for each lightpath, and as
  // many backups for each of those.
  std::optional<size_t> model_paths;
};

// One run of the planner for protected lightpaths, whether they are lit or only wanted. Other
// threads may read best_known(), and stop it.
//
// Each thread repeats RunSearch with rising intensity. The first thread also proves bounds, and
// gives the problem to GLPK if all its routes fit in a small model.
class Reoptimiser {
 public:
  // The snapshot must have passed migration::CheckSnapshot.
  Reoptimiser(migration::Snapshot snapshot, const ReoptimiserOptions& options);

  // Returns when the plan is proven optimal, when a higher intensity no longer gains, or when it is
  // stopped. After an error, best_known() still has the best plan so far.
  absl::Status Run();
  void Stop() { stop_ = true; }

  const migration::LightpathIndex& lightpath_index() const { return lightpath_index_; }
  const BestKnown& best_known() const { return best_known_; }
  std::optional<ExactNotes> notes() const;

 private:
  // Whether the incumbent meets the bounds on deficits and score, and has no outage.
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
  mutable Mutex mutex_;
  std::optional<ExactNotes> notes_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace lightpath::planning::protection

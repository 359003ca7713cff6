#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "control/base/mutex.h"
#include "control/migration/migration_state.h"
#include "control/planning/common/incumbent.h"

namespace lightpath::planning::protection {

// The best known sequence of moves (the incumbent), and the lower bounds that hold for it.
// Thread-safe.
//
// A bound is not true of all plans: one that serves fewer lightpaths can do with less spectrum. So
// every proof is kept, and is tested again whenever the incumbent changes.
class BestKnown {
 public:
  struct Proof {
    migration::Bounds bounds;
    size_t degraded = 0;  // Every plan leaves at least this many lightpaths with a deficit.
    // Whether `bounds` hold for an outcome. If absent, they hold for none.
    std::function<bool(const migration::MigrationState&, const migration::Objective&)> covers;
  };

  // The first incumbent is the origin, with no moves.
  explicit BestKnown(const migration::MigrationState& origin);

  // Keeps the outcome if it is better.
  void Offer(const migration::MigrationState& outcome);
  void Prove(Proof proof);

  struct BoundedPlan {
    migration::MigrationState best;
    migration::Bounds bounds;
  };
  BoundedPlan current() const;
  migration::Objective objective() const { return incumbent_.best()->objective; }
  size_t least_degraded() const;
  // The bound on the figure that the snapshot's goal minimises.
  int64_t score_bound() const;

 private:
  void Include(const Proof& proof) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  const WindowGoal goal_;
  // It is also held while the incumbent changes, so that bounds_ matches it.
  mutable Mutex mutex_;
  Incumbent<migration::MigrationState, migration::Objective> incumbent_;
  std::vector<Proof> proofs_ ABSL_GUARDED_BY(mutex_);
  migration::Bounds bounds_ ABSL_GUARDED_BY(mutex_);
  size_t least_degraded_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace lightpath::planning::protection

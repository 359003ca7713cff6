#pragma once

#include <functional>
#include <mutex>
#include <vector>

#include "control/migration/migration_state.h"

namespace lightpath::planning::protection {

// The best order of moves so far, and what has been proven, where all solvers post and anyone may
// look at any time. Thread-safe.
class BestKnown {
 public:
  struct Proof {
    migration::Bounds bounds;
    size_t degraded = 0;  // So many are left in need by every plan.
    // Which outcomes the bounds hold for, since one that serves fewer could do with less.
    std::function<bool(const migration::MigrationState&, const migration::Objective&)> covers;
  };

  // It starts with no moves.
  explicit BestKnown(const migration::MigrationState& origin)
      : best_(origin), objective_(origin.objective()) {}

  // Keeps the outcome if it is better.
  void Offer(const migration::MigrationState& outcome);
  void Prove(Proof proof);

  struct BoundedPlan {
    migration::MigrationState best;
    migration::Bounds bounds;  // That hold for it.
  };
  BoundedPlan current() const;
  migration::Objective objective() const;
  size_t least_degraded() const;
  int64_t score_bound() const;

 private:
  void Include(const Proof& proof);

  mutable std::mutex mutex_;
  migration::MigrationState best_;
  migration::Objective objective_;
  std::vector<Proof> proofs_;
  migration::Bounds bounds_;
  size_t least_degraded_ = 0;
};

}  // namespace lightpath::planning::protection

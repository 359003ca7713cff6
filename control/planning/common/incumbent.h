// The incumbent: the best solution that an optimisation has found so far.
#pragma once

#include <memory>
#include <utility>

#include "control/base/mutex.h"

namespace lightpath::planning {

// Solvers offer solutions from any thread, and any thread may read the best at any time. That is
// how a run that is stopped, or stuck in GLPK, still has a result.
//
// Objectives are compared with <, and less is better. Of two equal solutions the first is kept.
template <class Solution, class Objective>
class Incumbent {
 public:
  struct Entry {
    Solution solution;
    Objective objective;
  };

  // Whether a solution with this objective would be kept now. Ask before building a costly one.
  bool IsImprovedBy(const Objective& objective) const {
    const MutexLock lock(mutex_);
    return IsImprovedByLocked(objective);
  }

  // Keeps the solution if it is better, and returns whether it was.
  bool Offer(Solution solution, Objective objective) {
    const MutexLock lock(mutex_);
    if (!IsImprovedByLocked(objective)) return false;
    best_ = std::make_shared<const Entry>(Entry{std::move(solution), std::move(objective)});
    return true;
  }

  // Null before the first offer. Later offers leave the entry as it is.
  std::shared_ptr<const Entry> best() const {
    const MutexLock lock(mutex_);
    return best_;
  }

 private:
  bool IsImprovedByLocked(const Objective& objective) const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return best_ == nullptr || objective < best_->objective;
  }

  mutable Mutex mutex_;
  std::shared_ptr<const Entry> best_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace lightpath::planning

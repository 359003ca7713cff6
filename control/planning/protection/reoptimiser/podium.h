#pragma once

#include <functional>
#include <mutex>
#include <vector>

#include "control/migration/migration_state.h"

namespace lightpath {

// The best order of moves so far, and what has been proven, where all solvers post and anyone may
// look at any time. Thread-safe.
class Podium {
 public:
  struct Proof {
    Bounds bounds;
    size_t in_need = 0;  // So many are left in need by every plan.
    // Which outcomes the bounds hold for, since one that serves fewer could do with less.
    std::function<bool(const Replica&, const Merit&)> covers;
  };

  // It starts with no moves.
  explicit Podium(const Replica& origin) : best_(origin), merit_(origin.merit()) {}

  // Keeps the outcome if it is better.
  void Post(const Replica& outcome);
  void Prove(Proof proof);

  struct Standing {
    Replica best;
    Bounds bounds;  // That hold for it.
  };
  Standing standing() const;
  Merit merit() const;
  size_t least_in_need() const;
  int64_t score_bound() const;

 private:
  void Include(const Proof& proof);

  mutable std::mutex mutex_;
  Replica best_;
  Merit merit_;
  std::vector<Proof> proofs_;
  Bounds bounds_;
  size_t least_in_need_ = 0;
};

}  // namespace lightpath

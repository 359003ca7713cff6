#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>

#include "control/base/mutex.h"
#include "control/planning/common/incumbent.h"
#include "control/planning/rwa/instance/instance.h"

namespace lightpath::planning::rwa {

using Certificate = IdVector<ArcId, uint32_t>;

// The best known plan (the incumbent) and the best known lower bound of one instance. Thread-safe.
//
// A model that admits only some routes has its own BestKnown, with that of the whole problem as its
// parent. Its plans are valid for the parent, and the parent's bounds are valid for it. Its own
// bounds say nothing about other routes, so they are not passed on.
class BestKnown {
 public:
  static constexpr int64_t kNoPlan = std::numeric_limits<int64_t>::max();

  explicit BestKnown(const Instance& instance) : instance_(instance) {}
  // `translate` turns a plan for this instance into one for the parent's.
  BestKnown(const Instance& instance, BestKnown& parent,
            std::function<Plan(const Plan&)> translate = nullptr)
      : instance_(instance), parent_(&parent), translate_(std::move(translate)) {}

  // Keeps the plan if it is better.
  void Offer(Plan plan);
  void RaiseBound(int64_t bound);
  // Raises the bound to what the certificate proves, and keeps the strongest certificate.
  void Certify(int64_t bound, Certificate certificate);

  int64_t score() const { return score_; }
  int64_t bound() const;
  // Whether the gap is closed, so that the plan is optimal.
  bool closed() const { return score() <= bound(); }
  // Whether it is proven that no plan serves all demands within the channels.
  bool infeasible() const {
    return instance_.goal() != Goal::kMostServed && bound() > instance_.problem().channels;
  }
  std::optional<Plan> plan() const;
  std::optional<Solution> solution() const;

 private:
  const Instance& instance_;
  BestKnown* parent_ = nullptr;
  std::function<Plan(const Plan&)> translate_;

  Incumbent<Plan, int64_t> incumbent_;

  mutable Mutex mutex_;
  // Written under mutex_. The search reads both in every round, so it does that without a lock.
  std::atomic<int64_t> score_ = kNoPlan;  // A copy of the incumbent's objective.
  std::atomic<int64_t> bound_ =
      instance_.goal() == Goal::kFewestWavelengths ? instance_.fixed_wavelengths() : 0;
  Certificate certificate_ ABSL_GUARDED_BY(mutex_);
  int64_t certified_ ABSL_GUARDED_BY(mutex_) = 0;
};

}  // namespace lightpath::planning::rwa

#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <limits>
#include <mutex>
#include <optional>

#include "control/planning/rwa/instance/instance.h"

namespace lightpath::planning::rwa {

using Certificate = IdVector<ArcId, uint32_t>;

// The best plan and the best bound so far, where all solvers post and anyone may look at any time.
// Thread-safe.
//
// A model that leaves some plans out has a board of its own, beneath the whole problem's: its plans
// go up, and bounds come down.
class BestKnown {
 public:
  static constexpr int64_t kNoPlan = std::numeric_limits<int64_t>::max();

  explicit BestKnown(const Instance& instance) : instance_(instance) {}
  // `translate` makes one of the parent's plans of one of ours.
  BestKnown(const Instance& instance, BestKnown& parent,
            std::function<Plan(const Plan&)> translate = nullptr)
      : instance_(instance), parent_(&parent), translate_(std::move(translate)) {}

  // Keeps the plan if it is better.
  void Offer(Plan plan);
  void RaiseBound(int64_t bound);
  void Certify(int64_t bound, Certificate certificate);

  int64_t score() const { return score_; }
  int64_t bound() const;
  bool closed() const { return score() <= bound(); }
  // No plan serves all within the channels that there are.
  bool infeasible() const {
    return instance_.goal() != Goal::kMostServed && bound() > instance_.problem().channels;
  }
  std::optional<Plan> plan() const;
  std::optional<Solution> solution() const;

 private:
  const Instance& instance_;
  BestKnown* parent_ = nullptr;
  std::function<Plan(const Plan&)> translate_;

  mutable std::mutex mutex_;
  std::atomic<int64_t> score_ = kNoPlan;
  std::atomic<int64_t> bound_ =
      instance_.goal() == Goal::kFewestWavelengths ? instance_.fixed_wavelengths() : 0;
  Plan plan_;
  Certificate certificate_;
  int64_t certified_ = 0;
};

}  // namespace lightpath::planning::rwa

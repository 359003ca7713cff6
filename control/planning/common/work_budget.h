#pragma once

#include <atomic>
#include <cstdint>
#include <limits>

namespace lightpath::planning {

// How much work one thread may do, and whether it has been told to stop. Work is counted in steps,
// each about one arc relaxed, so that a run with a work limit is repeatable.
class WorkBudget {
 public:
  static constexpr int64_t kUnlimited = std::numeric_limits<int64_t>::max();

  // Another thread may set `stop`.
  WorkBudget(const std::atomic<bool>& stop, int64_t limit) : stop_(&stop), limit_(limit) {}
  // A part of the parent's budget. Its steps are charged to the parent too.
  WorkBudget(WorkBudget& parent, int64_t limit)
      : stop_(parent.stop_), parent_(&parent), limit_(limit) {}

  void Spend(size_t steps) {
    for (WorkBudget* payer = this; payer != nullptr; payer = payer->parent_) {
      payer->spent_ += static_cast<int64_t>(steps);
    }
  }

  bool exhausted() const {
    for (const WorkBudget* payer = this; payer != nullptr; payer = payer->parent_) {
      if (payer->spent_ >= payer->limit_) return true;
    }
    return stopped();
  }
  // Ignores the limit on steps. It is for work that is useless unless it is finished.
  bool stopped() const { return stop_->load(std::memory_order_relaxed); }

  int64_t spent() const { return spent_; }
  // A separate budget for another thread, with as many steps as this one has left.
  WorkBudget Twin() const { return {*stop_, limit_ - spent_}; }

 private:
  const std::atomic<bool>* stop_;
  WorkBudget* parent_ = nullptr;
  int64_t limit_;
  int64_t spent_ = 0;
};

}  // namespace lightpath::planning

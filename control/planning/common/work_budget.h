#pragma once

#include <atomic>
#include <cstdint>
#include <limits>

namespace lightpath::planning {

// How long one thread may go on. Work is counted in steps, each about one arc relaxed, so that a
// run with a work limit is repeatable.
class WorkBudget {
 public:
  static constexpr int64_t kUnlimited = std::numeric_limits<int64_t>::max();

  // Another thread may set `stop`.
  WorkBudget(const std::atomic<bool>& stop, int64_t limit) : stop_(&stop), limit_(limit) {}
  // A share of at most `limit` steps, which the parent pays for too.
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
  // For work that is of no use half done.
  bool stopped() const { return stop_->load(std::memory_order_relaxed); }

  int64_t spent() const { return spent_; }
  // The same terms for another thread.
  WorkBudget Twin() const { return {*stop_, limit_ - spent_}; }

 private:
  const std::atomic<bool>* stop_;
  WorkBudget* parent_ = nullptr;
  int64_t limit_;
  int64_t spent_ = 0;
};

}  // namespace lightpath::planning

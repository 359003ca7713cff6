#pragma once

#include <cstdint>
#include <vector>

#include "control/planning/common/work_budget.h"
#include "control/planning/rwa/instance/best_known.h"
#include "control/planning/rwa/negotiation/negotiated_congestion.h"

namespace lightpath::planning::rwa {

// Steers a Negotiation, for one thread, and posts the plans that it finds.
//
// Fast prices sort out where the load must go, and slow ones settle the last clashes. So it halves
// the pace whenever the clashes stop falling, and has stalled when they stop at the slowest.
//
// It aims at the bound first, which is usually within reach. After a stall it aims higher, until it
// is just under the best plan, and works down from there. After a stall there it starts fast again,
// with more patience and another style: each in turn at first, and then mostly the one that came
// closest.
class Search {
 public:
  // The goal is the fewest wavelengths or the most served. All but the seed must outlive it.
  Search(const Instance& instance, const std::vector<Candidates>& candidates, BestKnown& best_known,
         uint64_t seed);

  // Returns false when there is nothing left to aim at, and true when the effort is spent. It can
  // then be called again.
  bool Run(WorkBudget& budget);
  // How often it has stalled just under the best plan.
  int stalls() const { return stalls_; }

 private:
  int64_t HighestTarget() const;
  void SetTarget(int64_t score, WorkBudget& budget);
  void Round(WorkBudget& budget);
  void SetHistoryRate(double history_rate);
  void OnStall(WorkBudget& budget);

  const Instance& instance_;
  BestKnown& best_known_;
  NegotiatedCongestion negotiation_;
  size_t strategy_;
  std::vector<size_t>
      records_;  // The fewest clashes in each style's last turn; 0 before its first.
  double history_rate_ = 0;
  int64_t target_ = -1;
  int64_t highest_target_;

  int64_t rounds_ = 0;
  int64_t next_redraw_ = 20;
  // Since the aim or the pace last changed: the record, and the rounds since it was set.
  size_t fewest_clashes_ = 0;
  int64_t waited_ = 0;
  size_t closest_ = SIZE_MAX;  // Since the aim or the style last changed.
  int64_t patience_;
  int stalls_ = 0;
};

}  // namespace lightpath::planning::rwa

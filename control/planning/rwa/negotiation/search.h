#pragma once

#include <cstdint>
#include <vector>

#include "control/planning/common/work_budget.h"
#include "control/planning/rwa/instance/best_known.h"
#include "control/planning/rwa/negotiation/negotiated_congestion.h"

namespace lightpath::planning::rwa {

// Runs one NegotiatedCongestion on one thread: chooses its targets and schedule, and offers its
// plans.
//
// History costs that rise fast find out where the load must go, and slow ones settle the last
// clashes. So the rate is halved whenever the clashes stop falling. The search has stalled when
// they stop falling at the slowest rate.
//
// The first target is the lower bound, which can usually be reached. Each stall raises the target,
// until it is just below the incumbent's score. From there it falls by one with each success. After
// a stall at that target, the search starts fast again with more patience and another strategy. It
// tries each strategy once, and then mostly the one that came closest.
class Search {
 public:
  // The goal is the fewest wavelengths or the most served. All but the seed must outlive it.
  Search(const Instance& instance, const std::vector<Candidates>& candidates, BestKnown& best_known,
         uint64_t seed);

  // Returns false when no target is left. Returns true when the budget is spent, and can then be
  // called again.
  bool Run(WorkBudget& budget);
  // How often it has stalled just below the incumbent's score.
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
      records_;  // The fewest clashes when each strategy was last used; 0 if it has not been.
  double history_rate_ = 0;
  int64_t target_ = -1;
  int64_t highest_target_;

  int64_t rounds_ = 0;
  int64_t next_redraw_ = 20;
  // Since the target or the rate last changed: the fewest clashes, and the rounds since then.
  size_t fewest_clashes_ = 0;
  int64_t waited_ = 0;
  size_t closest_ = SIZE_MAX;  // The fewest clashes since the target or the strategy changed.
  int64_t patience_;
  int stalls_ = 0;
};

}  // namespace lightpath::planning::rwa

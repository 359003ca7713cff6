#include "control/planning/rwa/negotiation/search.h"

#include <algorithm>
#include <array>

namespace lightpath::planning::rwa {
namespace {

constexpr double kFastestRate = 0.32;
constexpr double kSlowestRate = 0.01;
// Rounds without progress before the rate is halved. Each stall raises it.
constexpr int64_t kFirstPatience = 1500;
// A round uses up more patience for each time this many clashes, so that a target far out of reach
// is soon dropped.
constexpr size_t kFewClashes = 32;
// The clashes must fall by more than one in so many to count as progress.
constexpr size_t kLeastProgressRatio = 16;
constexpr int64_t kMostRoundsPerRedraw = 20'000;

struct Strategy {
  double slack;  // Of the corridors.
  double steepness;
};
// Narrow corridors suit a mesh that is evenly loaded, and wide ones a mesh with bottlenecks.
constexpr std::array<Strategy, 5> kStrategies = {{{2, 2}, {1, 8}, {1, 1}, {0.5, 12}, {4, 4}}};

}  // namespace

Search::Search(const Instance& instance, const std::vector<Candidates>& candidates,
               BestKnown& best_known, uint64_t seed)
    : instance_(instance),
      best_known_(best_known),
      negotiation_(instance, candidates, seed),
      strategy_(seed % 2),
      records_(kStrategies.size()),
      highest_target_(instance.goal() == Goal::kMostServed ? static_cast<int64_t>(instance.size())
                                                           : instance.problem().channels),
      patience_(kFirstPatience) {
  SetHistoryRate(kFastestRate);
}

bool Search::Run(WorkBudget& budget) {
  while (!budget.exhausted()) {
    const int64_t least =
        std::max<int64_t>(best_known_.bound(), instance_.goal() == Goal::kMostServed ? 0 : 1);
    const int64_t most = HighestTarget();
    if (least > most) return false;
    if (target_ < least || target_ > most) {
      SetTarget(std::clamp(target_, least, most), budget);
    } else if (negotiation_.clashes() == 0) {
      best_known_.Offer(negotiation_.Repaired());
      highest_target_ = target_ - 1;
    } else {
      Round(budget);
    }
  }
  return true;
}

int64_t Search::HighestTarget() const { return std::min(best_known_.score() - 1, highest_target_); }

void Search::SetTarget(int64_t score, WorkBudget& budget) {
  target_ = score;
  if (instance_.goal() == Goal::kMostServed) {
    negotiation_.SetTarget(instance_.problem().channels, score, budget);
  } else {
    negotiation_.SetTarget(static_cast<int>(score), 0, budget);
  }
  fewest_clashes_ = closest_ = SIZE_MAX;
}

void Search::Round(WorkBudget& budget) {
  negotiation_.Round(budget);
  if (++rounds_ == next_redraw_) {
    best_known_.Offer(negotiation_.Repaired());
    negotiation_.Redraw(kStrategies[strategy_].slack, budget);
    next_redraw_ += std::min<int64_t>(2 * rounds_, kMostRoundsPerRedraw);
  }
  if (negotiation_.clashes() < fewest_clashes_ - fewest_clashes_ / kLeastProgressRatio) {
    fewest_clashes_ = negotiation_.clashes();
    closest_ = std::min(closest_, std::max<size_t>(1, fewest_clashes_));
    waited_ = 0;
    return;
  }
  waited_ += 1 + static_cast<int64_t>(negotiation_.clashes() / kFewClashes);
  if (waited_ <= patience_) return;
  if (history_rate_ > kSlowestRate) {
    SetHistoryRate(history_rate_ / 2);
  } else {
    OnStall(budget);
  }
}

void Search::SetHistoryRate(double history_rate) {
  history_rate_ = history_rate;
  negotiation_.SetSchedule({history_rate, kStrategies[strategy_].steepness});
  fewest_clashes_ = SIZE_MAX;
  waited_ = 0;
}

void Search::OnStall(WorkBudget& budget) {
  best_known_.Offer(negotiation_.Repaired());
  if (const int64_t most = HighestTarget(); target_ < most) {
    SetTarget(target_ + (most - target_ + 1) / 2, budget);
    SetHistoryRate(kFastestRate / 2);
    return;
  }
  ++stalls_;
  records_[strategy_] = closest_;
  closest_ = SIZE_MAX;
  // Records from higher targets go stale, so every third stall takes the strategies in rotation.
  if (stalls_ % 3 == 0 && std::ranges::count(records_, 0) == 0) {
    strategy_ = stalls_ / 3 % kStrategies.size();
  } else {
    strategy_ = std::ranges::min_element(records_) - records_.begin();
  }
  patience_ += patience_ / 2;
  SetHistoryRate(kFastestRate);
  negotiation_.Redraw(kStrategies[strategy_].slack, budget);
}

}  // namespace lightpath::planning::rwa

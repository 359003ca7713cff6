#include "control/planning/rwa/negotiation/search.h"

#include <algorithm>
#include <array>

namespace lightpath::planning::rwa {
namespace {

constexpr double kFastestPace = 0.32;
constexpr double kSlowestPace = 0.01;
// Rounds without progress before the pace changes, at first.
constexpr int64_t kFirstPatience = 1500;
// A round counts once more for each time that this many clash, so a hopeless aim is soon dropped.
constexpr size_t kFewClashes = 32;

struct Style {
  double slack;  // Of the corridors.
  double steepness;
};
// Narrow corridors suit a mesh that is evenly loaded, and wide ones a mesh with bottlenecks.
constexpr std::array<Style, 5> kStyles = {{{2, 2}, {1, 8}, {1, 1}, {0.5, 12}, {4, 4}}};

}  // namespace

Search::Search(const Instance& instance, const std::vector<Candidates>& candidates, Board& board,
               uint64_t seed)
    : instance_(instance),
      board_(board),
      negotiation_(instance, candidates, seed),
      style_(seed % 2),
      records_(kStyles.size()),
      highest_aim_(instance.goal() == Goal::kMostServed ? static_cast<int64_t>(instance.size())
                                                        : instance.problem().channels),
      patience_(kFirstPatience) {
  SetPace(kFastestPace);
}

bool Search::Run(WorkBudget& budget) {
  while (!budget.exhausted()) {
    const int64_t least =
        std::max<int64_t>(board_.bound(), instance_.goal() == Goal::kMostServed ? 0 : 1);
    const int64_t most = HighestAim();
    if (least > most) return false;
    if (aim_ < least || aim_ > most) {
      Aim(std::clamp(aim_, least, most), budget);
    } else if (negotiation_.clashes() == 0) {
      board_.Post(negotiation_.Repaired());
      highest_aim_ = aim_ - 1;
    } else {
      Round(budget);
    }
  }
  return true;
}

int64_t Search::HighestAim() const { return std::min(board_.score() - 1, highest_aim_); }

void Search::Aim(int64_t score, WorkBudget& budget) {
  aim_ = score;
  if (instance_.goal() == Goal::kMostServed) {
    negotiation_.Aim(instance_.problem().channels, score, budget);
  } else {
    negotiation_.Aim(static_cast<int>(score), 0, budget);
  }
  fewest_clashes_ = closest_ = SIZE_MAX;
}

void Search::Round(WorkBudget& budget) {
  negotiation_.Round(budget);
  if (++rounds_ == next_redraw_) {
    board_.Post(negotiation_.Repaired());
    negotiation_.Redraw(kStyles[style_].slack, budget);
    next_redraw_ += std::min<int64_t>(2 * rounds_, 20'000);
  }
  // A record must be clearly better, or noise would pass for progress.
  if (negotiation_.clashes() < fewest_clashes_ - fewest_clashes_ / 16) {
    fewest_clashes_ = negotiation_.clashes();
    closest_ = std::min(closest_, std::max<size_t>(1, fewest_clashes_));
    waited_ = 0;
    return;
  }
  waited_ += 1 + static_cast<int64_t>(negotiation_.clashes() / kFewClashes);
  if (waited_ <= patience_) return;
  if (pace_ > kSlowestPace) {
    SetPace(pace_ / 2);
  } else {
    OnStall(budget);
  }
}

void Search::SetPace(double pace) {
  pace_ = pace;
  negotiation_.SetSchedule({pace, kStyles[style_].steepness});
  fewest_clashes_ = SIZE_MAX;
  waited_ = 0;
}

void Search::OnStall(WorkBudget& budget) {
  board_.Post(negotiation_.Repaired());
  if (const int64_t most = HighestAim(); aim_ < most) {
    Aim(aim_ + (most - aim_ + 1) / 2, budget);
    SetPace(kFastestPace / 2);
    return;
  }
  ++stalls_;
  records_[style_] = closest_;
  closest_ = SIZE_MAX;
  // Records age as the aim falls, so every third turn goes round.
  if (stalls_ % 3 == 0 && std::ranges::count(records_, 0) == 0) {
    style_ = stalls_ / 3 % kStyles.size();
  } else {
    style_ = std::ranges::min_element(records_) - records_.begin();
  }
  patience_ += patience_ / 2;
  SetPace(kFastestPace);
  negotiation_.Redraw(kStyles[style_].slack, budget);
}

}  // namespace lightpath::planning::rwa

#include "control/planning/protection/reoptimiser/search_run.h"

#include <algorithm>
#include <optional>
#include <tuple>
#include <utility>

#include "control/planning/protection/layout/sequencer.h"

namespace lightpath::planning::protection {
namespace {

// Stages in a row that gain nothing, before outages are tried and before it gives up.
constexpr int kFailuresBeforeOutages = 3;
constexpr int kMostFailedStages = 6;

class SearchRun {
 public:
  SearchRun(const migration::MigrationState& origin, BestKnown& best_known, uint64_t seed,
            Intensity intensity, WorkBudget& budget)
      : snapshot_(origin.lightpath_index().snapshot()),
        best_known_(best_known),
        seed_(seed),
        most_intensity_(intensity),
        budget_(budget),
        base_(origin) {}

  void Run(std::function<void()> on_repaired) {
    for (int failures = 0; failures < kMostFailedStages && !budget_.exhausted();) {
      outages_ = failures >= kFailuresBeforeOutages ? Outages::kWhereAllowed : Outages::kNone;
      std::optional<Sequenced> reached;
      bool final = true;
      {
        PairNegotiation negotiation(base_, ++seed_, budget_);
        const Occupancy::Totals& totals = negotiation.occupancy().totals();
        RepairDeficits(negotiation, most_intensity_ / 2, budget_,
                       [&](Pause pause) { Checkpoint(negotiation, pause); });
        if (totals.moves > 0) reached = Submit(negotiation);
        if (on_repaired) std::exchange(on_repaired, nullptr)();
        // If the needy cannot be reached, every other stage goes without them.
        if (!reached || reached->complete) {
          final = ImproveScore(negotiation);
          reached = Submit(negotiation);
        } else if (failures % 2 == 1) {
          PairNegotiation without(base_, ++seed_, budget_);
          ImproveScore(without);
          reached = Submit(without);
          final = false;
        }
      }
      if (reached->complete && final) return;
      const bool gained = RankOf(reached->best) < RankOf(base_);
      if (gained) base_ = std::move(reached->best);
      failures = gained ? 0 : failures + 1;
      if (!reached->complete)
        gains_per_stage_ = std::max(1, std::min(gains_per_stage_, gains_made_) / 2);
    }
  }

 private:
  static std::pair<migration::Shortfall, int64_t> RankOf(
      const migration::MigrationState& migration) {
    migration::Objective objective = migration.objective();
    return {std::move(objective.shortfall), objective.score};
  }

  size_t MovesLeft() const { return snapshot_.max_moves - base_.moves().size(); }

  Sequenced Submit(PairNegotiation& negotiation, bool minimise_moves = true) {
    const int64_t start = budget_.spent();
    if (minimise_moves) MinimiseMoves(negotiation, most_intensity_ / 2, budget_);
    Sequenced sequenced = Sequence(base_, negotiation.layout(), outages_, budget_);
    best_known_.Offer(sequenced.best);
    // The time limit may come at any moment, so a fair part of the work goes into offers.
    next_submission_ = budget_.spent() + 3 * (budget_.spent() - start);
    return sequenced;
  }

  // Offers what relief there is so far, lest the time limit come first.
  void Checkpoint(PairNegotiation& negotiation, Pause pause) {
    const int moves = negotiation.occupancy().totals().moves;
    const bool due = pause == Pause::kBeforeNegotiation
                         ? budget_.spent() >= next_submission_ ||
                               moves > checkpointed_moves_ + checkpointed_moves_ / 16
                         : budget_.spent() >= std::max(next_submission_, next_checkpoint_);
    if (!due || moves == checkpointed_moves_ || moves == 0) return;
    Submit(negotiation, false);
    checkpointed_moves_ = moves;
    next_checkpoint_ = budget_.spent() + budget_.spent() / 4;
  }

  // One gain under the goal, if there is one to be had at the present zeal.
  bool ImproveOnce(PairNegotiation& negotiation) {
    if (snapshot_.goal == WindowGoal::kPack) return FreeHighestChannel(negotiation, intensity_);
    const Occupancy::Totals& totals = negotiation.occupancy().totals();
    const int64_t before = totals.channel_links;
    return Shorten(negotiation, intensity_, MovesLeft(), budget_) &&
           before - totals.channel_links > before / 1000;
  }

  bool AtBound(const PairNegotiation& negotiation) const {
    if (snapshot_.goal == WindowGoal::kPack)
      return ChannelsUsed(negotiation) <= best_known_.score_bound();
    return snapshot_.goal == WindowGoal::kFewestMoves ||
           best_known_.objective().score <= best_known_.score_bound();
  }

  // Returns false if it has only come to the end of its stride.
  bool ImproveScore(PairNegotiation& negotiation) {
    const bool capped = MovesLeft() < negotiation.layout().size();
    bool submitted = true;
    for (gains_made_ = 0; !AtBound(negotiation) && !budget_.exhausted();) {
      if (gains_made_ == gains_per_stage_) return false;
      const bool gained = ImproveOnce(negotiation);
      if (gained) ++gains_made_;
      submitted = submitted && !gained;
      if (!gained && intensity_ == most_intensity_) break;
      if (!submitted && (!gained || capped || budget_.spent() >= next_submission_)) {
        submitted = true;
        if (!Submit(negotiation, capped).complete && (!gained || capped)) break;
      }
      if (!gained) ++intensity_;
    }
    // Where nothing is lit, shorter routes cost no moves.
    const Occupancy& occupancy = negotiation.occupancy();
    if (snapshot_.goal != WindowGoal::kFewestChannelLinks && occupancy.totals().disruptions == 0 &&
        std::ranges::none_of(snapshot_.entries, [](const migration::SnapshotEntry& entry) {
          return entry.active && !entry.request.pinned && !entry.keeps_working;
        })) {
      if (!submitted) Submit(negotiation);
      if (snapshot_.goal == WindowGoal::kPack)
        negotiation.SetChannels(std::max(1, ChannelsUsed(negotiation)));
      for (int round = 0; round < 3 && Shorten(negotiation, 0, MovesLeft(), budget_);) ++round;
    }
    return true;
  }

  const migration::Snapshot& snapshot_;
  BestKnown& best_known_;
  uint64_t seed_;
  const Intensity most_intensity_;
  WorkBudget& budget_;
  migration::MigrationState base_;  // Where the present stage starts.
  Outages outages_ = Outages::kNone;
  Intensity intensity_ = 0;
  int gains_per_stage_ = INT32_MAX;  // The most gains in one stage.
  int gains_made_ = 0;
  int64_t next_submission_ = 0;
  int64_t next_checkpoint_ = budget_.spent() + 10'000'000;
  int checkpointed_moves_ = 0;  // Moves.
};

}  // namespace

void RunSearch(const migration::MigrationState& origin, BestKnown& best_known, uint64_t seed,
               Intensity intensity, WorkBudget& budget, const std::function<void()>& on_repaired) {
  SearchRun(origin, best_known, seed, intensity, budget).Run(on_repaired);
}

}  // namespace lightpath::planning::protection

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
// The time limit may come at any moment, so layouts are submitted on the way. Between two
// submissions the search works this many times as long as the last of them took.
constexpr int64_t kSearchPerSubmission = 3;
// While deficits are repaired, a checkpoint is due after this many steps, and then each time that
// the steps have grown by a quarter. Before a negotiation it is due if the moves have grown by
// 1/16.
constexpr int64_t kFirstCheckpointSteps = 10'000'000;
constexpr int64_t kCheckpointStepsDivisor = 4;
constexpr int kCheckpointMovesDivisor = 16;
// Saving no more than one channel-link in so many does not count as a gain.
constexpr int64_t kLeastGainRatio = 1000;
constexpr int kFinalShorteningRounds = 3;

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
      auto [reached, is_last] = RunStage(failures, on_repaired);
      if (reached.complete && is_last) return;
      const bool gained = RankOf(reached.best) < RankOf(base_);
      if (gained) base_ = std::move(reached.best);
      failures = gained ? 0 : failures + 1;
      // A layout that is nearer is easier to reach.
      if (!reached.complete)
        gains_per_stage_ = std::max(1, std::min(gains_per_stage_, gains_made_) / 2);
    }
  }

 private:
  struct Stage {
    Sequenced reached;
    bool is_last;  // The search found nothing more to gain.
  };

  // Searches for a layout from base_, and for the moves that lead there.
  Stage RunStage(int failures, std::function<void()>& on_repaired) {
    PairNegotiation negotiation(base_, ++seed_, budget_);
    RepairDeficits(negotiation, most_intensity_ / 2, budget_,
                   [&](Pause pause) { Checkpoint(negotiation, pause); });
    std::optional<Sequenced> repaired;
    if (negotiation.occupancy().totals().moves > 0) repaired = Submit(negotiation);
    if (on_repaired) std::exchange(on_repaired, nullptr)();
    if (!repaired || repaired->complete) {
      const bool is_last = ImproveScore(negotiation);
      return {Submit(negotiation), is_last};
    }
    // No order of moves reaches the repairs. Every other stage then improves the score without
    // them.
    if (failures % 2 == 0) return {*std::move(repaired), true};
    PairNegotiation unrepaired(base_, ++seed_, budget_);
    ImproveScore(unrepaired);
    return {Submit(unrepaired), false};
  }

  static std::pair<migration::Shortfall, int64_t> RankOf(
      const migration::MigrationState& migration) {
    migration::Objective objective = migration.objective();
    return {std::move(objective.shortfall), objective.score};
  }

  size_t MovesLeft() const { return snapshot_.max_moves - base_.moves().size(); }

  // Finds the moves to the present layout, and offers the result.
  Sequenced Submit(PairNegotiation& negotiation, bool minimise_moves = true) {
    const int64_t start = budget_.spent();
    if (minimise_moves) MinimiseMoves(negotiation, most_intensity_ / 2, budget_);
    Sequenced sequenced = Sequence(base_, negotiation.layout(), outages_, budget_);
    best_known_.Offer(sequenced.best);
    next_submission_ = budget_.spent() + kSearchPerSubmission * (budget_.spent() - start);
    return sequenced;
  }

  // Submits the repairs so far, if that is due.
  void Checkpoint(PairNegotiation& negotiation, Pause pause) {
    const int moves = negotiation.occupancy().totals().moves;
    const bool due =
        pause == Pause::kBeforeNegotiation
            ? budget_.spent() >= next_submission_ ||
                  moves > checkpointed_moves_ + checkpointed_moves_ / kCheckpointMovesDivisor
            : budget_.spent() >= std::max(next_submission_, next_checkpoint_);
    if (!due || moves == checkpointed_moves_ || moves == 0) return;
    Submit(negotiation, false);
    checkpointed_moves_ = moves;
    next_checkpoint_ = budget_.spent() + budget_.spent() / kCheckpointStepsDivisor;
  }

  // Tries to lower the score once, at the present intensity.
  bool ImproveOnce(PairNegotiation& negotiation) {
    if (snapshot_.goal == WindowGoal::kPack) return FreeHighestChannel(negotiation, intensity_);
    const Occupancy::Totals& totals = negotiation.occupancy().totals();
    const int64_t before = totals.channel_links;
    return Shorten(negotiation, intensity_, MovesLeft(), budget_) &&
           before - totals.channel_links > before / kLeastGainRatio;
  }

  bool AtBound(const PairNegotiation& negotiation) const {
    if (snapshot_.goal == WindowGoal::kPack)
      return ChannelsUsed(negotiation) <= best_known_.score_bound();
    return snapshot_.goal == WindowGoal::kFewestMoves ||
           best_known_.objective().score <= best_known_.score_bound();
  }

  // Lowers the score until it meets the bound, or fails at the highest intensity. Returns false if
  // it stopped only because the stage has had its number of gains.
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
    // If no traffic can be moved, as in an offline plan, shorter routes cost nothing.
    const Occupancy& occupancy = negotiation.occupancy();
    if (snapshot_.goal != WindowGoal::kFewestChannelLinks && occupancy.totals().disruptions == 0 &&
        std::ranges::none_of(snapshot_.entries, [](const migration::SnapshotEntry& entry) {
          return entry.active && !entry.request.pinned && !entry.keeps_working;
        })) {
      if (!submitted) Submit(negotiation);
      if (snapshot_.goal == WindowGoal::kPack)
        negotiation.SetChannels(std::max(1, ChannelsUsed(negotiation)));
      for (int round = 0;
           round < kFinalShorteningRounds && Shorten(negotiation, 0, MovesLeft(), budget_);)
        ++round;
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
  int gains_per_stage_ = INT32_MAX;  // The limit. It is halved when a layout cannot be reached.
  int gains_made_ = 0;
  int64_t next_submission_ = 0;
  int64_t next_checkpoint_ = budget_.spent() + kFirstCheckpointSteps;
  int checkpointed_moves_ = 0;
};

}  // namespace

void RunSearch(const migration::MigrationState& origin, BestKnown& best_known, uint64_t seed,
               Intensity intensity, WorkBudget& budget, const std::function<void()>& on_repaired) {
  SearchRun(origin, best_known, seed, intensity, budget).Run(on_repaired);
}

}  // namespace lightpath::planning::protection

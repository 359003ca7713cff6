#include "control/planning/protection/reoptimiser/search_run.h"

#include <algorithm>
#include <optional>
#include <tuple>
#include <utility>

#include "control/planning/protection/layout/sequencer.h"

namespace lightpath::planning::protection {
namespace {

// Stages in a row that gain nothing, before outages are tried and before it gives up.
constexpr int kSetbacksBeforeOutages = 3;
constexpr int kMostSetbacks = 6;

class SearchRun {
 public:
  SearchRun(const migration::MigrationState& origin, Podium& podium, uint64_t seed,
            Intensity intensity, WorkBudget& budget)
      : snapshot_(origin.lightpath_index().snapshot()),
        podium_(podium),
        seed_(seed),
        most_intensity_(intensity),
        budget_(budget),
        base_(origin) {}

  void Run(std::function<void()> on_relief) {
    for (int setbacks = 0; setbacks < kMostSetbacks && !budget_.exhausted();) {
      outages_ = setbacks >= kSetbacksBeforeOutages ? Outages::kWhereAllowed : Outages::kNone;
      std::optional<Sequenced> reached;
      bool final = true;
      {
        PairNegotiation negotiation(base_, ++seed_, budget_);
        const Occupancy::Tally& tally = negotiation.occupancy().tally();
        RepairDeficits(negotiation, most_intensity_ / 2, budget_,
                       [&](Pause pause) { Secure(negotiation, pause); });
        if (tally.moves > 0) reached = Offer(negotiation);
        if (on_relief) std::exchange(on_relief, nullptr)();
        // If the needy cannot be reached, every other stage goes without them.
        if (!reached || reached->complete) {
          final = Pursue(negotiation);
          reached = Offer(negotiation);
        } else if (setbacks % 2 == 1) {
          PairNegotiation without(base_, ++seed_, budget_);
          Pursue(without);
          reached = Offer(without);
          final = false;
        }
      }
      if (reached->complete && final) return;
      const bool gained = Standing(reached->best) < Standing(base_);
      if (gained) base_ = std::move(reached->best);
      setbacks = gained ? 0 : setbacks + 1;
      if (!reached->complete) stride_ = std::max(1, std::min(stride_, strides_made_) / 2);
    }
  }

 private:
  static std::pair<migration::Shortfall, int64_t> Standing(
      const migration::MigrationState& migration) {
    migration::Objective objective = migration.objective();
    return {std::move(objective.shortfall), objective.score};
  }

  size_t MovesLeft() const { return snapshot_.max_moves - base_.moves().size(); }

  Sequenced Offer(PairNegotiation& negotiation, bool tidy = true) {
    const int64_t start = budget_.spent();
    if (tidy) BringHome(negotiation, most_intensity_ / 2, budget_);
    Sequenced sequenced = Sequence(base_, negotiation.layout(), outages_, budget_);
    podium_.Post(sequenced.best);
    // The time limit may come at any moment, so a fair part of the work goes into offers.
    next_offer_ = budget_.spent() + 3 * (budget_.spent() - start);
    return sequenced;
  }

  // Offers what relief there is so far, lest the time limit come first.
  void Secure(PairNegotiation& negotiation, Pause pause) {
    const int moves = negotiation.occupancy().tally().moves;
    const bool due = pause == Pause::kBeforeHaggling
                         ? budget_.spent() >= next_offer_ || moves > secured_ + secured_ / 16
                         : budget_.spent() >= std::max(next_offer_, next_securing_);
    if (!due || moves == secured_ || moves == 0) return;
    Offer(negotiation, false);
    secured_ = moves;
    next_securing_ = budget_.spent() + budget_.spent() / 4;
  }

  // One gain under the goal, if there is one to be had at the present zeal.
  bool Gain(PairNegotiation& negotiation) {
    if (snapshot_.goal == WindowGoal::kPack) return LowerTop(negotiation, intensity_);
    const Occupancy::Tally& tally = negotiation.occupancy().tally();
    const int64_t before = tally.channel_links;
    return Shorten(negotiation, intensity_, MovesLeft(), budget_) &&
           before - tally.channel_links > before / 1000;
  }

  bool AtBound(const PairNegotiation& negotiation) const {
    if (snapshot_.goal == WindowGoal::kPack) return TopOf(negotiation) <= podium_.score_bound();
    return snapshot_.goal == WindowGoal::kFewestMoves ||
           podium_.objective().score <= podium_.score_bound();
  }

  // Returns false if it has only come to the end of its stride.
  bool Pursue(PairNegotiation& negotiation) {
    const bool capped = MovesLeft() < negotiation.layout().size();
    bool offered = true;
    for (strides_made_ = 0; !AtBound(negotiation) && !budget_.exhausted();) {
      if (strides_made_ == stride_) return false;
      const bool gained = Gain(negotiation);
      if (gained) ++strides_made_;
      offered = offered && !gained;
      if (!gained && intensity_ == most_intensity_) break;
      if (!offered && (!gained || capped || budget_.spent() >= next_offer_)) {
        offered = true;
        if (!Offer(negotiation, capped).complete && (!gained || capped)) break;
      }
      if (!gained) ++intensity_;
    }
    // Where nothing is lit, shorter routes cost no moves.
    const Occupancy& occupancy = negotiation.occupancy();
    if (snapshot_.goal != WindowGoal::kFewestChannelLinks && occupancy.tally().disruptions == 0 &&
        std::ranges::none_of(snapshot_.entries, [](const migration::SnapshotEntry& entry) {
          return entry.active && !entry.request.pinned && !entry.keeps_working;
        })) {
      if (!offered) Offer(negotiation);
      if (snapshot_.goal == WindowGoal::kPack)
        negotiation.SetChannels(std::max(1, TopOf(negotiation)));
      for (int round = 0; round < 3 && Shorten(negotiation, 0, MovesLeft(), budget_);) ++round;
    }
    return true;
  }

  const migration::Snapshot& snapshot_;
  Podium& podium_;
  uint64_t seed_;
  const Intensity most_intensity_;
  WorkBudget& budget_;
  migration::MigrationState base_;  // Where the present stage starts.
  Outages outages_ = Outages::kNone;
  Intensity intensity_ = 0;
  int stride_ = INT32_MAX;  // The most gains in one stage.
  int strides_made_ = 0;
  int64_t next_offer_ = 0;
  int64_t next_securing_ = budget_.spent() + 10'000'000;
  int secured_ = 0;  // Moves.
};

}  // namespace

void RunSearch(const migration::MigrationState& origin, Podium& podium, uint64_t seed,
               Intensity intensity, WorkBudget& budget, const std::function<void()>& on_relief) {
  SearchRun(origin, podium, seed, intensity, budget).Run(on_relief);
}

}  // namespace lightpath::planning::protection

#include "control/planning/protection/reoptimiser/search_run.h"

#include <algorithm>
#include <optional>
#include <tuple>
#include <utility>

#include "control/planning/protection/layout/sequencer.h"

namespace lightpath {
namespace {

// Stages in a row that gain nothing, before outages are tried and before it gives up.
constexpr int kSetbacksBeforeOutages = 3;
constexpr int kMostSetbacks = 6;

class Campaign {
 public:
  Campaign(const Replica& origin, Podium& podium, uint64_t seed, Zeal zeal, Effort& effort)
      : snapshot_(origin.roster().snapshot()),
        podium_(podium),
        seed_(seed),
        most_zeal_(zeal),
        effort_(effort),
        base_(origin) {}

  void Run(std::function<void()> on_relief) {
    for (int setbacks = 0; setbacks < kMostSetbacks && !effort_.exhausted();) {
      outages_ = setbacks >= kSetbacksBeforeOutages ? Outages::kWhereAllowed : Outages::kNone;
      std::optional<Sequenced> reached;
      bool final = true;
      {
        Bargaining bargaining(base_, ++seed_, effort_);
        const Seating::Tally& tally = bargaining.seating().tally();
        Relieve(bargaining, most_zeal_ / 2, effort_,
                [&](Pause pause) { Secure(bargaining, pause); });
        if (tally.moves > 0) reached = Offer(bargaining);
        if (on_relief) std::exchange(on_relief, nullptr)();
        // If the needy cannot be reached, every other stage goes without them.
        if (!reached || reached->complete) {
          final = Pursue(bargaining);
          reached = Offer(bargaining);
        } else if (setbacks % 2 == 1) {
          Bargaining without(base_, ++seed_, effort_);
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
  static std::pair<Shortfall, int64_t> Standing(const Replica& replica) {
    Merit merit = replica.merit();
    return {std::move(merit.shortfall), merit.score};
  }

  size_t MovesLeft() const { return snapshot_.max_moves - base_.moves().size(); }

  Sequenced Offer(Bargaining& bargaining, bool tidy = true) {
    const int64_t start = effort_.spent();
    if (tidy) BringHome(bargaining, most_zeal_ / 2, effort_);
    Sequenced sequenced = Sequence(base_, bargaining.layout(), outages_, effort_);
    podium_.Post(sequenced.best);
    // The time limit may come at any moment, so a fair part of the work goes into offers.
    next_offer_ = effort_.spent() + 3 * (effort_.spent() - start);
    return sequenced;
  }

  // Offers what relief there is so far, lest the time limit come first.
  void Secure(Bargaining& bargaining, Pause pause) {
    const int moves = bargaining.seating().tally().moves;
    const bool due = pause == Pause::kBeforeHaggling
                         ? effort_.spent() >= next_offer_ || moves > secured_ + secured_ / 16
                         : effort_.spent() >= std::max(next_offer_, next_securing_);
    if (!due || moves == secured_ || moves == 0) return;
    Offer(bargaining, false);
    secured_ = moves;
    next_securing_ = effort_.spent() + effort_.spent() / 4;
  }

  // One gain under the goal, if there is one to be had at the present zeal.
  bool Gain(Bargaining& bargaining) {
    if (snapshot_.goal == WindowGoal::kPack) return LowerTop(bargaining, zeal_);
    const Seating::Tally& tally = bargaining.seating().tally();
    const int64_t before = tally.channel_links;
    return Shorten(bargaining, zeal_, MovesLeft(), effort_) &&
           before - tally.channel_links > before / 1000;
  }

  bool AtBound(const Bargaining& bargaining) const {
    if (snapshot_.goal == WindowGoal::kPack) return TopOf(bargaining) <= podium_.score_bound();
    return snapshot_.goal == WindowGoal::kFewestMoves ||
           podium_.merit().score <= podium_.score_bound();
  }

  // Returns false if it has only come to the end of its stride.
  bool Pursue(Bargaining& bargaining) {
    const bool capped = MovesLeft() < bargaining.layout().size();
    bool offered = true;
    for (strides_made_ = 0; !AtBound(bargaining) && !effort_.exhausted();) {
      if (strides_made_ == stride_) return false;
      const bool gained = Gain(bargaining);
      if (gained) ++strides_made_;
      offered = offered && !gained;
      if (!gained && zeal_ == most_zeal_) break;
      if (!offered && (!gained || capped || effort_.spent() >= next_offer_)) {
        offered = true;
        if (!Offer(bargaining, capped).complete && (!gained || capped)) break;
      }
      if (!gained) ++zeal_;
    }
    // Where nothing is lit, shorter routes cost no moves.
    const Seating& seating = bargaining.seating();
    if (snapshot_.goal != WindowGoal::kFewestChannelLinks && seating.tally().hits == 0 &&
        std::ranges::none_of(snapshot_.bookings, [](const Booking& booking) {
          return booking.active && !booking.request.pinned && !booking.keeps_working;
        })) {
      if (!offered) Offer(bargaining);
      if (snapshot_.goal == WindowGoal::kPack)
        bargaining.SetChannels(std::max(1, TopOf(bargaining)));
      for (int round = 0; round < 3 && Shorten(bargaining, 0, MovesLeft(), effort_);) ++round;
    }
    return true;
  }

  const Snapshot& snapshot_;
  Podium& podium_;
  uint64_t seed_;
  const Zeal most_zeal_;
  Effort& effort_;
  Replica base_;  // Where the present stage starts.
  Outages outages_ = Outages::kNone;
  Zeal zeal_ = 0;
  int stride_ = INT32_MAX;  // The most gains in one stage.
  int strides_made_ = 0;
  int64_t next_offer_ = 0;
  int64_t next_securing_ = effort_.spent() + 10'000'000;
  int secured_ = 0;  // Moves.
};

}  // namespace

void RunCampaign(const Replica& origin, Podium& podium, uint64_t seed, Zeal zeal, Effort& effort,
                 const std::function<void()>& on_relief) {
  Campaign(origin, podium, seed, zeal, effort).Run(on_relief);
}

}  // namespace lightpath

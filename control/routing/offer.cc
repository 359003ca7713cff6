#include "control/routing/offer.h"

#include <algorithm>

namespace lightpath {
namespace {

// Not free, so that a backup does not wander through many nodes to save one channel.
constexpr Cost kSharedHopCost = kHopCost / 8;
// A hop that a detour keeps from the working route rewrites no node.
constexpr Cost kKeptHopCost = kHopCost / 1024;

// Leaves the channels from which `width` in a row are in the set.
void Erode(std::span<Word> channels, int width) {
  for (int run = 1; run < width;) {
    const int shift = std::min({run, width - run, kWordBits - 1});
    for (size_t i = 0; i < channels.size(); ++i) {
      const Word above = i + 1 < channels.size() ? channels[i + 1] : 0;
      channels[i] &= channels[i] >> shift | above << (kWordBits - shift);
    }
    run += shift;
  }
}

}  // namespace

Offer::Offer(const Ledger& ledger, const Conditions& conditions)
    : ledger_(&ledger),
      conditions_(&conditions),
      filled_(ledger.network().arc_count()),
      closed_(ledger.network().link_count()),
      has_withheld_(ledger.network().link_count()),
      usable_(ledger.network().NewChannelMap()),
      cheap_(usable_),
      withheld_(usable_) {}

void Offer::Open(const Demand& demand, Role role, Assume assume) {
  ++epoch_;
  assume_ = assume;
  two_way_ = demand.service.two_way;
  width_ = demand.width;
  needs_lengths_ = demand.max_metres != kAnyLength;

  const Protection protection = demand.service.protection;
  purpose_ = Purpose::kExclusive;
  cheap_cost_ = role == Role::kDetour ? kKeptHopCost : kHopCost;
  if (protection == Protection::kPreemptible) {
    purpose_ = Purpose::kBorrowing;
    cheap_cost_ = kSharedHopCost;
  } else if (role == Role::kBackup && protection == Protection::kShared) {
    purpose_ = Purpose::kSharedBackup;
    if (assume == Assume::kNothing) cheap_cost_ = kSharedHopCost;
  } else if (role == Role::kBackup && protection == Protection::kDedicated) {
    purpose_ = Purpose::kDedicatedBackup;
  }

  for (const RiskId risk : demand.avoid) Close(risk);
  if (role != Role::kBackup) {
    for (const RiskId risk : demand.avoid_unless_backup) Close(risk);
  }
}

void Offer::Close(RiskId risk) {
  for (const LinkId link : ledger_->network().LinksOf(risk)) closed_[link] = epoch_;
}

void Offer::Withhold(const Route& route, bool two_way) {
  for (const Hop& hop : route) {
    if (has_withheld_[LinkOf(hop.arc)] != epoch_) {
      has_withheld_[LinkOf(hop.arc)] = epoch_;
      std::ranges::fill(withheld_[hop.arc], 0);
      std::ranges::fill(withheld_[Reverse(hop.arc)], 0);
    }
    withheld_.Add(hop.arc, hop.slot);
    if (two_way && !two_way_) withheld_.Add(Reverse(hop.arc), hop.slot);
  }
}

void Offer::Grant(const Route& own, bool cheap) {
  for (const Hop& hop : own) {
    const auto obstructed = [&](ArcId fibre) {
      return conditions_->foreign.HasAny(fibre, hop.slot) ||
             conditions_->stuck.HasAny(fibre, hop.slot) ||
             (has_withheld_[LinkOf(fibre)] == epoch_ && withheld_.HasAny(fibre, hop.slot));
    };
    const ArcId back = Reverse(hop.arc);
    if (IsClosed(LinkOf(hop.arc)) || obstructed(hop.arc) || (two_way_ && obstructed(back))) {
      continue;
    }
    const Slot start{hop.slot.channel, 1};
    Usable(hop.arc);
    usable_.Add(hop.arc, start);
    if (cheap) cheap_.Add(hop.arc, start);
    if (two_way_) {
      Usable(back);
      usable_.Add(back, start);
    }
  }
}

bool Offer::IsClosed(LinkId link) const {
  const Closure closure = conditions_->closures[link];
  return closed_[link] == epoch_ ||
         ((closure.cut || closure.drained) && assume_ < Assume::kEmptyReachableAndWhole) ||
         (closure.device_away && assume_ < Assume::kEmptyAndReachable) ||
         (needs_lengths_ && ledger_->network().metres(ForwardArc(link)) == 0);
}

void Offer::Fill(ArcId arc) {
  filled_[arc] = epoch_;
  const std::span<Word> usable = usable_[arc];
  const std::span<Word> cheap = cheap_[arc];
  const bool closed = IsClosed(LinkOf(arc));
  const std::span<const Word> reserved = ledger_->network().reserved()[arc];
  const bool may_share = assume_ == Assume::kNothing &&
                         (purpose_ == Purpose::kBorrowing || purpose_ == Purpose::kSharedBackup);
  for (size_t i = 0; i < usable.size(); ++i) {
    usable[i] = closed ? 0 : ~reserved[i];
    cheap[i] = may_share ? usable[i] : 0;
  }
  if (closed) return;
  if (assume_ == Assume::kNothing) {
    Restrict(arc, usable, cheap);
    if (two_way_) Restrict(Reverse(arc), usable, cheap);
  }
  if (width_ > 1) {
    Erode(usable, width_);
    Erode(cheap, width_);
  }
}

void Offer::Restrict(ArcId fibre, std::span<Word> usable, std::span<Word> cheap) const {
  const auto exclusive = ledger_->held(Tenure::kExclusive)[fibre];
  const auto borrowed = ledger_->held(Tenure::kBorrowed)[fibre];
  const auto dedicated = ledger_->held(Tenure::kDedicated)[fibre];
  const auto shared = ledger_->held(Tenure::kShared)[fibre];
  const auto engaged = ledger_->held(Tenure::kEngaged)[fibre];
  const auto lit = conditions_->lit[fibre];
  const auto foreign = conditions_->foreign[fibre];
  const auto stuck = conditions_->stuck[fibre];
  const auto promised = conditions_->promised[fibre];
  const bool has_withheld = has_withheld_[LinkOf(fibre)] == epoch_;
  for (size_t i = 0; i < usable.size(); ++i) {
    Word taken = exclusive[i] | engaged[i] | foreign[i] | stuck[i] | promised[i] |
                 (has_withheld ? withheld_[fibre][i] : 0);
    Word idle = 0;
    // An unlit backup may lie under a borrower, who yields when it is needed.
    switch (purpose_) {
      case Purpose::kExclusive:
        taken |= lit[i] | borrowed[i] | dedicated[i] | shared[i];
        break;
      case Purpose::kBorrowing:
        taken |= lit[i] | borrowed[i];
        idle = dedicated[i] | shared[i];
        break;
      case Purpose::kDedicatedBackup:
        taken |= (lit[i] & ~borrowed[i]) | dedicated[i] | shared[i];
        break;
      case Purpose::kSharedBackup:
        taken |= (lit[i] & ~borrowed[i]) | dedicated[i];
        idle = shared[i];
        break;
    }
    usable[i] &= ~taken;
    cheap[i] &= usable[i] & idle;
  }
}

}  // namespace lightpath

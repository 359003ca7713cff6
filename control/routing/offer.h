#pragma once

#include <cstdint>
#include <span>

#include "control/network/channel_map.h"
#include "control/network/route.h"
#include "control/routing/conditions.h"
#include "control/routing/demand.h"
#include "control/routing/ledger.h"

namespace lightpath {

// A route costs its hops first and its metres second.
using Cost = int64_t;
inline constexpr Cost kHopCost = Cost{1} << 40;

// The channels on which one route of one demand may start its slot on each arc, and those of them
// that come cheap because they take no new spectrum. This is where the rules of sharing live.
//
// An arc is worked out when it is first read, so a search pays only for the arcs that it visits.
// Call Open, then Close and Withhold, then Grant, and only then read.
class Offer {
 public:
  // Both must outlive the offer.
  Offer(const Ledger& ledger, const Conditions& conditions);

  void Open(const Demand& demand, Role role, Assume assume);
  // Takes the links of a risk off the offer.
  void Close(RiskId risk);
  void Withhold(const Route& route, bool two_way);
  // Offers the channels of a route that the lightpath itself holds.
  void Grant(const Route& own, bool cheap);

  std::span<const Word> Usable(ArcId arc) {
    if (filled_[arc] != epoch_) Fill(arc);
    return usable_[arc];
  }
  // A subset of Usable(arc), which must have been read first.
  std::span<const Word> Cheap(ArcId arc) const { return cheap_[arc]; }

  // What a cheap hop costs in place of kHopCost.
  Cost cheap_cost() const { return cheap_cost_; }
  size_t words() const { return usable_.words(); }

 private:
  enum class Purpose : uint8_t { kExclusive, kBorrowing, kDedicatedBackup, kSharedBackup };

  bool IsClosed(LinkId link) const;
  void Fill(ArcId arc);
  void Restrict(ArcId fibre, std::span<Word> usable, std::span<Word> cheap) const;

  const Ledger* ledger_;
  const Conditions* conditions_;

  Purpose purpose_ = Purpose::kExclusive;
  Assume assume_ = Assume::kNothing;
  bool two_way_ = true;
  bool needs_lengths_ = false;
  uint16_t width_ = 1;
  Cost cheap_cost_ = kHopCost;

  // An entry counts only if it equals epoch_, so that Open has nothing to clear.
  uint64_t epoch_ = 0;
  IdVector<ArcId, uint64_t> filled_;
  IdVector<LinkId, uint64_t> closed_;
  IdVector<LinkId, uint64_t> has_withheld_;
  ChannelMap usable_;
  ChannelMap cheap_;
  ChannelMap withheld_;
};

}  // namespace lightpath

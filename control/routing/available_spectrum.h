#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "control/network/channel_map.h"
#include "control/network/demand.h"
#include "control/network/route.h"
#include "control/spectrum/conditions.h"
#include "control/spectrum/ledger.h"
#include "control/spectrum/turns.h"

namespace lightpath::routing {

// A route costs its relays first, its hops second and its metres third.
using Cost = int64_t;
inline constexpr Cost kHopCost = Cost{1} << 40;
inline constexpr Cost kRelayCost = kHopCost << 12;

enum class End : uint8_t { kSource, kDestination };

// The channels that one route of one demand may take on each arc, those of them that come cheap
// because they take no new spectrum, and what the others cost. The masks follow from the table in
// spectrum/sharing.h.
//
// An arc is worked out when it is first read, so a search pays only for the arcs that it visits.
// Call Open, then Close and Exclude, then Grant, and only then read.
class AvailableSpectrum {
 public:
  enum class Pricing : uint8_t { kFlat, kByLoad };

  // Both must outlive the offer.
  AvailableSpectrum(const Ledger& ledger, const Conditions& conditions,
                    Pricing pricing = Pricing::kFlat);

  // The width is then the demand's narrowest.
  void Open(const Demand& demand, RouteRole role, Relaxation relaxation);
  // While this is so, the ledger and the conditions must not change, and each Open must be for the
  // same service and assumption. It saves reading them again.
  void StandStill(bool still);
  // Takes the links of a risk off the offer.
  void Close(RiskId risk);
  void Exclude(const Route& route, const SharingClass& sharing);
  void Exclude(const Hop& cell, bool two_way);
  // Offers cells that the lightpath itself holds.
  void IncludeOwn(std::span<const Hop> own, bool cheap);

  // These two may come between reads.
  void SetWidth(uint16_t width) { width_ = width; }
  void Confine(const Path& path);
  bool Admits(ArcId arc) const { return !confined_ || arcs_[arc].on_path == confinement_; }

  // At a switch of whole fibres.
  bool MayTake(Turn turn) const;
  // The first node where the route takes a turn that it may not; invalid if there is none.
  NodeId FirstWrongTurn(const Route& route) const;

  // Single channels, or the relays of a shelf.
  std::span<const Word> Free(ArcId arc) {
    arc = RowOf(arc);
    if (arcs_[arc].filled != epoch_) Fill(arc);
    return free_[arc];
  }
  // A subset of Free(arc), which must have been read first.
  std::span<const Word> Idle(ArcId arc) const { return idle_[RowOf(arc)]; }
  // Where a slot of the present width may start.
  std::span<const Word> Usable(ArcId arc) {
    if (width_ == 1) return Free(arc);
    arc = RowOf(arc);
    if (arcs_[arc].filled != epoch_ || arcs_[arc].width != width_) Fit(arc);
    return usable_[arc];
  }
  // A subset of Usable(arc), which must have been read first. Only if has_cheap().
  std::span<const Word> Cheap(ArcId arc) const {
    return (width_ == 1 ? idle_ : cheap_)[RowOf(arc)];
  }
  // Leaves the starts that the fixed frequency and the add/drop group allow at that end.
  void LimitTo(End end, std::span<Word> starts) {
    if (has_end_limits_) LimitEnd(end, starts);
  }

  // What a hop costs, at least kHopCost. The arc must have been read first.
  Cost Price(ArcId arc) {
    Cost& price = arcs_[RowOf(arc)].price;
    if (price == 0) price = PriceByLoad(RowOf(arc));
    return price;
  }
  bool priced() const { return priced_; }
  // What a cheap hop costs in place of that.
  Cost cheap_cost() const { return cheap_cost_; }
  bool has_cheap() const { return cheap_cost_ < kHopCost; }
  size_t words() const { return free_.words(); }
  uint16_t width() const { return width_; }

 private:
  // A stamp counts only if it equals epoch_, so that Open has nothing to clear.
  struct ArcState {
    uint64_t filled = 0;
    uint64_t on_path = 0;
    uint64_t granted = 0;
    std::array<uint64_t, 2> surveyed{};  // These count if they equal moment_.
    Cost price = kHopCost;               // 0 until it is worked out.
    uint16_t width = 0;                  // That usable_ and cheap_ are for.
  };
  struct LinkState {
    uint64_t closed = 0;
    uint64_t has_excluded = 0;
  };

  ArcId RowOf(ArcId arc) const { return ArcId(arc.index() & row_mask_); }
  bool IsClosed(LinkId link) const;
  bool MayTakeOneWay(Turn turn) const;
  void Fill(ArcId arc);
  void Fit(ArcId arc);
  void Survey(ArcId arc, bool both_fibres);
  Cost PriceByLoad(ArcId arc) const;
  void LimitEnd(End end, std::span<Word> starts);

  const Ledger* ledger_;
  const Conditions* conditions_;
  Pricing pricing_;

  ReservationKind kind_ = ReservationKind::kExclusive;
  Relaxation relaxation_ = Relaxation::kNone;
  SharingClass sharing_;
  uint64_t centre_mhz_ = 0;
  bool has_end_limits_ = false;
  bool needs_lengths_ = false;
  bool priced_ = false;
  bool confined_ = false;
  size_t row_mask_ =
      SIZE_MAX;  // Where both arcs of a link are alike, they share the first one's row.
  uint16_t width_ = 1;
  Cost cheap_cost_ = kHopCost;

  uint64_t epoch_ = 0;
  uint64_t confinement_ = 0;
  IdVector<ArcId, ArcState> arcs_;
  IdVector<LinkId, LinkState> links_;
  ChannelMap free_;
  ChannelMap idle_;
  ChannelMap usable_;
  ChannelMap cheap_;
  ChannelMap excluded_;
  std::vector<Turn> excluded_turns_;

  // What the ledger and the conditions leave, for a working route and for a backup.
  std::array<ChannelMap, 2> open_;
  std::array<ChannelMap, 2> unused_;
  size_t side_ = 0;
  uint64_t moment_ = 0;
  bool still_ = false;
};

}  // namespace lightpath::routing

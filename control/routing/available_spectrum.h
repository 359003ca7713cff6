// The router's view of the spectrum: which channels a route may take, and what they cost.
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

// Costs are lexicographic: a route's relays count first, its hops second and its metres third.
using Cost = int64_t;
inline constexpr Cost kHopCost = Cost{1} << 40;
inline constexpr Cost kRelayCost = kHopCost << 12;

enum class End : uint8_t { kSource, kDestination };

// The set, of so many words, that has just this channel.
inline std::vector<Word> OnlyChannel(int channel, size_t words) {
  std::vector<Word> channels(words);
  channels[channel / kWordBits] = BitOf(channel);
  return channels;
}

// For one route of one demand: the channels that it may take on each arc, and the cost of a hop.
// The masks follow from the table in spectrum/sharing.h.
//
// Some channels are "cheap", because they take no new spectrum. For a shared backup or extra
// traffic, they are those that idle backups have reserved. For a detour, they are those of its own
// working route.
//
// An arc is computed when it is first read, so a search pays only for the arcs that it visits. Call
// Open, then Close and Exclude, then IncludeOwn, and only then read.
class AvailableSpectrum {
 public:
  enum class Pricing : uint8_t { kFlat, kByLoad };

  // Caches what is read from the ledger and the conditions, across calls of Open. During its life
  // neither may change, and each Open must have the same sharing class and relaxation.
  class Freeze {
   public:
    explicit Freeze(AvailableSpectrum& available);
    Freeze(const Freeze&) = delete;
    Freeze& operator=(const Freeze&) = delete;
    ~Freeze();

   private:
    AvailableSpectrum& available_;
  };

  // The ledger and the conditions must outlive this.
  AvailableSpectrum(const Ledger& ledger, const Conditions& conditions,
                    Pricing pricing = Pricing::kFlat);

  // Starts afresh for a route in that role. The width is set to the demand's narrowest.
  void Open(const Demand& demand, RouteRole role, Relaxation relaxation);
  // Makes all links of a risk unavailable.
  void Close(RiskId risk);
  void Close(LinkId link_or_shelf) { links_[link_or_shelf].closed = epoch_; }
  // Makes the cells and turns of another lightpath's route unavailable, or one such cell. The first
  // may reach a work::Checkpoint, after it has read the route.
  void Exclude(const Route& route, const SharingClass& sharing);
  void Exclude(const Hop& cell, bool two_way) {
    if (links_[LinkOf(cell.arc)].has_excluded != epoch_) ClearExcluded(LinkOf(cell.arc));
    excluded_.Add(cell, two_way && !sharing_.two_way);
  }
  // Makes cells available that the lightpath itself has reserved.
  void IncludeOwn(std::span<const Hop> own, bool cheap);

  // These three may come between reads.
  void SetWidth(uint16_t width) { width_ = width; }
  // Limits the slot at both ends of the route to these starts, until the next Open. An empty span
  // lifts the limit.
  void LimitEnds(std::span<const Word> starts);
  const std::vector<Word>& end_limit() const { return end_limit_; }
  // Limits the search to the arcs of a path, until the next Open.
  void Confine(const Path& path);
  bool Admits(ArcId arc) const { return !confined_ || arcs_[arc].on_path == confinement_; }

  // Whether it matters at the node by which fibre a route arrives. It does at a switch of whole
  // fibres, and at a device with connection limits.
  bool LimitsTurns(NodeId node) const {
    return ledger_->network().SwitchesFibres(node) || connection_limits().Has(node);
  }
  bool limits_any_turns() const {
    return ledger_->network().has_fibre_switches() || !connection_limits().empty();
  }
  // Whether a route of the demand may take this turn at such a node, in the present width.
  bool MayTake(const Demand& demand, Turn turn) const;
  // The first switch of whole fibres where the route takes a turn that it may not; invalid if there
  // is none.
  NodeId FirstWrongTurn(const Route& route) const;
  ConnectionLimits::Violation FirstViolation(const Demand& demand, const Route& route) const;
  // Whether the route has all its cells available, and may take all its turns.
  bool Allows(const Demand& demand, const Route& route);

  // The single channels that are available. On a shelf, they stand for relays.
  std::span<const Word> Free(ArcId arc) {
    arc = RowOf(arc);
    if (arcs_[arc].filled != epoch_) Fill(arc);
    return free_[arc];
  }
  // The cheap ones among Free(arc), which must have been read first.
  std::span<const Word> Idle(ArcId arc) const { return idle_[RowOf(arc)]; }
  // Where a slot of the present width may start.
  std::span<const Word> Usable(ArcId arc) {
    if (width_ == 1) return Free(arc);
    arc = RowOf(arc);
    if (arcs_[arc].filled != epoch_ || arcs_[arc].width != width_) Fit(arc);
    return usable_[arc];
  }
  // The cheap ones among Usable(arc), which must have been read first. Only if has_cheap().
  std::span<const Word> Cheap(ArcId arc) const {
    return (width_ == 1 ? idle_ : cheap_)[RowOf(arc)];
  }
  // Removes from `starts` those that the demand's fixed frequency, its add/drop group or LimitEnds
  // rules out at that end.
  void LimitTo(End end, std::span<Word> starts) {
    if (has_end_limits_) LimitEnd(end, starts);
  }
  // The starts that both ends allow, and that are usable on so many fibres at each end.
  enum class Fibres : uint8_t { kOne, kTwo };
  std::vector<Word> StartsAtBothEnds(const Demand& demand, Fibres fibres);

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
  // A stamp is a flag that is set while it equals a counter, so that raising the counter clears all
  // flags at once. The counter is epoch_ unless noted.
  struct ArcState {
    uint64_t filled = 0;
    uint64_t on_path = 0;  // Against confinement_.
    uint64_t has_own = 0;
    std::array<uint64_t, 2> cached{};  // Against ledger_epoch_. One for each cache.
    Cost price = kHopCost;             // 0 until it is worked out.
    uint16_t width = 0;                // The width that usable_ and cheap_ were computed for.
  };
  struct LinkState {
    uint64_t closed = 0;
    uint64_t has_excluded = 0;
  };

  ArcId RowOf(ArcId arc) const { return ArcId(arc.index() & row_mask_); }
  bool IsClosed(LinkId link) const;
  const ConnectionLimits& connection_limits() const { return conditions_->connection_limits; }
  bool FibresAllow(Turn turn) const;
  bool FibresAllowOneWay(Turn turn) const;
  void ClearExcluded(LinkId link);
  void Fill(ArcId arc);
  void Fit(ArcId arc);
  void ReadLedger(ArcId arc, bool both_fibres);
  Cost PriceByLoad(ArcId arc) const;
  void LimitEnd(End end, std::span<Word> starts);

  const Ledger* ledger_;
  const Conditions* conditions_;
  Pricing pricing_;

  ReservationKind kind_ = ReservationKind::kExclusive;
  Relaxation relaxation_ = Relaxation::kNone;
  SharingClass sharing_;
  uint64_t centre_mhz_ = 0;
  std::vector<Word> end_limit_;
  bool has_end_limits_ = false;
  bool needs_lengths_ = false;
  bool priced_ = false;
  bool confined_ = false;
  // Clears an arc's lowest bit if both arcs of a link have the same masks, and so share one row.
  size_t row_mask_ = SIZE_MAX;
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

  // The channels that the ledger and the conditions allow, and those of them that idle backups have
  // reserved. Under a Freeze, cache 0 is for the working route and cache 1 for the backup.
  std::array<ChannelMap, 2> allowed_;
  std::array<ChannelMap, 2> shareable_;
  size_t cache_ = 0;
  uint64_t ledger_epoch_ = 0;
  bool frozen_ = false;
};

}  // namespace lightpath::routing

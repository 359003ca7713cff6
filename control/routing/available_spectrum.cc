#include "control/routing/available_spectrum.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace lightpath::routing {
namespace {

// Not free, so that a backup does not wander through many nodes to save one channel.
constexpr Cost kSharedHopCost = kHopCost / 8;
// A hop that a detour keeps from the working route rewrites no node.
constexpr Cost kKeptHopCost = kHopCost / 1024;

constexpr int kLoadSteps = 128;
// Up to this share of a fibre, routes go by hops and length alone.
constexpr double kLightLoad = 0.25;

// Of a hop, by how full its fibre is. A full one costs 5.8 times as much as one that is lightly
// loaded.
Cost PriceAt(int taken, int capacity) {
  static const std::array<Cost, kLoadSteps + 1> prices = [] {
    const auto curve = [](double load) {
      return 0.2 + std::exp(3 * (std::max(load, kLightLoad) - 0.7));
    };
    std::array<Cost, kLoadSteps + 1> table{};
    for (int step = 0; step <= kLoadSteps; ++step) {
      table[step] = std::llround(curve(1.0 * step / kLoadSteps) / curve(0) * kHopCost);
    }
    return table;
  }();
  return prices[taken * kLoadSteps / std::max(capacity, 1)];
}

}  // namespace

AvailableSpectrum::AvailableSpectrum(const Ledger& ledger, const Conditions& conditions,
                                     Pricing pricing)
    : ledger_(&ledger),
      conditions_(&conditions),
      pricing_(pricing),
      arcs_(ledger.network().arc_count()),
      links_(ledger.network().link_count()),
      free_(ledger.network().NewChannelMap()),
      idle_(free_),
      usable_(free_),
      cheap_(free_),
      excluded_(free_),
      open_{free_, free_},
      unused_(open_) {}

void AvailableSpectrum::Open(const Demand& demand, RouteRole role, Relaxation relaxation) {
  ++epoch_;
  if (!still_) ++moment_;
  side_ = still_ && role == RouteRole::kBackup ? 1 : 0;
  relaxation_ = relaxation;
  sharing_ = demand.sharing;
  width_ = demand.width;
  centre_mhz_ = demand.centre_mhz;
  has_end_limits_ = centre_mhz_ > 0 || sharing_.add_group.valid() || sharing_.drop_group.valid();
  needs_lengths_ = demand.max_metres != kAnyLength;
  // A detour is for the moment, and for rewriting few nodes.
  priced_ =
      pricing_ == Pricing::kByLoad && relaxation == Relaxation::kNone && role != RouteRole::kDetour;
  confined_ = false;
  excluded_turns_.clear();
  // What a detour keeps is cheap in one direction only.
  row_mask_ = sharing_.two_way && role != RouteRole::kDetour ? ~size_t{1} : SIZE_MAX;

  kind_ = ReservationKindOf(sharing_.protection, role);
  cheap_cost_ = role == RouteRole::kDetour ? kKeptHopCost : kHopCost;
  if (kind_ == ReservationKind::kExtraTraffic ||
      (kind_ == ReservationKind::kShared && relaxation == Relaxation::kNone)) {
    cheap_cost_ = kSharedHopCost;
  }

  for (const RiskId risk : demand.avoid) Close(risk);
  if (role != RouteRole::kBackup) {
    for (const RiskId risk : demand.avoid_unless_backup) Close(risk);
  }
}

void AvailableSpectrum::StandStill(bool still) {
  still_ = still;
  ++moment_;
}

void AvailableSpectrum::Close(RiskId risk) {
  for (const LinkId link : ledger_->network().LinksOf(risk)) links_[link].closed = epoch_;
}

void AvailableSpectrum::Confine(const Path& path) {
  confined_ = true;
  ++confinement_;
  for (const ArcId arc : path) arcs_[arc].on_path = confinement_;
}

void AvailableSpectrum::Exclude(const Route& route, const SharingClass& sharing) {
  ForCells(route, sharing, [&](const Hop& cell, bool two_way) { Exclude(cell, two_way); });
  AnyTurn(ledger_->network(), route, sharing.two_way, [&](Turn turn) {
    excluded_turns_.push_back(turn);
    return false;
  });
}

void AvailableSpectrum::Exclude(const Hop& cell, bool two_way) {
  if (std::exchange(links_[LinkOf(cell.arc)].has_excluded, epoch_) != epoch_) {
    std::ranges::fill(excluded_[cell.arc], 0);
    std::ranges::fill(excluded_[Reverse(cell.arc)], 0);
  }
  excluded_.Add(cell, two_way && !sharing_.two_way);
}

void AvailableSpectrum::IncludeOwn(std::span<const Hop> own, bool cheap) {
  for (const Hop& cell : own) {
    const auto obstructed = [&](ArcId fibre) {
      return conditions_->foreign.HasAny(fibre, cell.slot) ||
             conditions_->stuck.HasAny(fibre, cell.slot) ||
             (links_[LinkOf(fibre)].has_excluded == epoch_ && excluded_.HasAny(fibre, cell.slot));
    };
    const ArcId back = Reverse(cell.arc);
    arcs_[cell.arc].granted = epoch_;
    if (sharing_.two_way) arcs_[back].granted = epoch_;
    if (IsClosed(LinkOf(cell.arc)) || obstructed(cell.arc) ||
        (sharing_.two_way && obstructed(back))) {
      continue;
    }
    Free(cell.arc);
    if (sharing_.two_way) Free(back);
    free_.Add(cell, sharing_.two_way);
    if (cheap) idle_.Add(RowOf(cell.arc), cell.slot);
  }
}

bool AvailableSpectrum::MayTake(Turn turn) const {
  return relaxation_ != Relaxation::kNone ||
         (MayTakeOneWay(turn) && (!sharing_.two_way || MayTakeOneWay(turn.Mirrored())));
}

bool AvailableSpectrum::MayTakeOneWay(Turn turn) const {
  for (const auto side : {&Turn::in, &Turn::out}) {
    const ArcId fibre = turn.*side;
    const bool own = fibre.valid() && arcs_[fibre].granted == epoch_;
    if (!FibreAllows(*ledger_, *conditions_, turn, side, own)) return false;
  }
  return std::ranges::none_of(excluded_turns_,
                              [&](Turn other) { return turn.Crosses(other, false); });
}

NodeId AvailableSpectrum::FirstWrongTurn(const Route& route) const {
  const Network& network = ledger_->network();
  NodeId node;
  AnyTurn(network, route, false, [&](Turn turn) {
    if (!MayTake(turn)) node = turn.node(network);
    return node.valid();
  });
  return node;
}

bool AvailableSpectrum::IsClosed(LinkId link) const {
  const LinkRestriction restriction = conditions_->restrictions[link];
  const Network& network = ledger_->network();
  return links_[link].closed == epoch_ ||
         ((restriction.cut || restriction.drained) &&
          relaxation_ < Relaxation::kEmptyReachableAndWhole) ||
         (restriction.device_unreachable && relaxation_ < Relaxation::kEmptyAndReachable) ||
         (needs_lengths_ && network.metres(ForwardArc(link)) == 0 && !network.IsNodeResource(link));
}

void AvailableSpectrum::Fill(ArcId arc) {
  ArcState& state = arcs_[arc];
  state.filled = epoch_;
  state.width = 0;
  state.price = priced_ ? 0 : kHopCost;
  const size_t words = free_.words();
  Word* free = free_[arc].data();
  Word* idle = idle_[arc].data();
  if (IsClosed(LinkOf(arc))) {
    for (size_t i = 0; i < words; ++i) free[i] = idle[i] = 0;
    return;
  }
  const Network& network = ledger_->network();
  const bool both = sharing_.two_way || (network.has_relays() && network.IsShelf(LinkOf(arc)));
  if (std::exchange(state.surveyed[side_], moment_) != moment_) Survey(arc, both);
  const Word* open = open_[side_][arc].data();
  const Word* unused = unused_[side_][arc].data();
  const Word withholds =
      links_[LinkOf(arc)].has_excluded == epoch_ && relaxation_ == Relaxation::kNone ? ~Word{0} : 0;
  const Word* withheld = excluded_[arc].data();
  const Word* withheld_back = both ? excluded_[Reverse(arc)].data() : withheld;
  for (size_t i = 0; i < words; ++i) {
    free[i] = open[i] & ~((withheld[i] | withheld_back[i]) & withholds);
    idle[i] = free[i] & unused[i];
  }
}

void AvailableSpectrum::Survey(ArcId arc, bool both_fibres) {
  const size_t words = free_.words();
  Word* open = open_[side_][arc].data();
  Word* unused = unused_[side_][arc].data();
  const Word* reserved = ledger_->network().reserved()[arc].data();
  const auto only_if = [](bool holds) { return holds ? ~Word{0} : 0; };
  const bool looks = relaxation_ == Relaxation::kNone;
  // All ones for a kind of reservation that the route may be put on top of, by sharing.h.
  const auto joins = [&](ReservationKind other) { return only_if(MayOverlap(kind_, other)); };
  const Word joins_exclusive = joins(ReservationKind::kExclusive);
  const Word joins_extra = joins(ReservationKind::kExtraTraffic);
  const Word joins_dedicated = joins(ReservationKind::kDedicated);
  const Word joins_shared = joins(ReservationKind::kShared);
  const Word joins_activated = joins(ReservationKind::kActivated);
  for (size_t i = 0; i < words; ++i) {
    open[i] = ~reserved[i];
    unused[i] = only_if(looks);
  }
  if (!looks) return;
  const auto restrict_by = [&](size_t row) {
    const auto row_of = [&](const ChannelMap& map) { return map.data() + row * words; };
    const Word* exclusive = row_of(ledger_->held(ReservationKind::kExclusive));
    const Word* extra = row_of(ledger_->held(ReservationKind::kExtraTraffic));
    const Word* dedicated = row_of(ledger_->held(ReservationKind::kDedicated));
    const Word* shared = row_of(ledger_->held(ReservationKind::kShared));
    const Word* activated = row_of(ledger_->held(ReservationKind::kActivated));
    const Word* lit = row_of(conditions_->lit);
    const Word* foreign = row_of(conditions_->foreign);
    const Word* stuck = row_of(conditions_->stuck);
    const Word* held_for_move = row_of(conditions_->held_for_move);
    for (size_t i = 0; i < words; ++i) {
      const Word conflicting = (exclusive[i] & ~joins_exclusive) | (extra[i] & ~joins_extra) |
                               (dedicated[i] & ~joins_dedicated) | (shared[i] & ~joins_shared) |
                               (activated[i] & ~joins_activated);
      // A lit channel is ruled out, unless the light is extra traffic that the route may pre-empt.
      const Word light = lit[i] & ~(extra[i] & joins_extra);
      open[i] &= ~(conflicting | light | foreign[i] | stuck[i] | held_for_move[i]);
      unused[i] &= (dedicated[i] & joins_dedicated) | (shared[i] & joins_shared);
    }
  };
  restrict_by(arc.index());
  if (both_fibres) restrict_by(Reverse(arc).index());
}

Cost AvailableSpectrum::PriceByLoad(ArcId arc) const {
  const int capacity = ledger_->network().capacity(LinkOf(arc));
  return PriceAt(std::max(0, capacity - Count(free_[arc]) + (has_cheap() ? Count(idle_[arc]) : 0)),
                 capacity);
}

void AvailableSpectrum::Fit(ArcId arc) {
  Erode(Free(arc), width_, usable_[arc]);
  if (has_cheap()) Erode(idle_[arc], width_, cheap_[arc]);
  arcs_[arc].width = width_;
}

void AvailableSpectrum::LimitEnd(End end, std::span<Word> starts) {
  if (const ArcId group = sharing_.GroupArc(end == End::kSource); group.valid()) {
    Intersect(starts, Usable(group));
  }
  if (centre_mhz_ == 0) return;
  const int only = ledger_->network().grid().Around(centre_mhz_, width_)->channel;
  for (size_t i = 0; i < starts.size(); ++i) {
    starts[i] &= std::cmp_equal(i, only / kWordBits) ? BitOf(only) : 0;
  }
}

}  // namespace lightpath::routing

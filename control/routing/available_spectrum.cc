#include "control/routing/available_spectrum.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "control/base/check.h"
#include "control/base/work.h"

namespace lightpath::routing {
namespace {

// A hop on a shared channel. It is not free, so that a backup does not pass many more nodes to save
// one channel.
constexpr Cost kSharedHopCost = kHopCost / 8;
// A hop that a detour keeps from the working route. It needs no new cross-connect.
constexpr Cost kKeptHopCost = kHopCost / 1024;

constexpr int kLoadSteps = 128;
// Up to this load on a fibre, routes are chosen by hops and length alone.
constexpr double kLightLoad = 0.25;

// The cost of a hop, which grows exponentially with the load on its fibre. A full fibre costs 5.8
// times as much as a lightly loaded one.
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
      idle_(ledger.network().NewChannelMap()),
      usable_(ledger.network().NewChannelMap()),
      cheap_(ledger.network().NewChannelMap()),
      excluded_(ledger.network().NewChannelMap()),
      allowed_{ledger.network().NewChannelMap(), ledger.network().NewChannelMap()},
      shareable_{ledger.network().NewChannelMap(), ledger.network().NewChannelMap()} {}

void AvailableSpectrum::Open(const Demand& demand, RouteRole role, Relaxation relaxation) {
  ++epoch_;
  if (!frozen_) ++ledger_epoch_;
  cache_ = frozen_ && role == RouteRole::kBackup ? 1 : 0;
  relaxation_ = relaxation;
  sharing_ = demand.sharing;
  width_ = demand.width;
  centre_mhz_ = demand.centre_mhz;
  end_limit_.clear();
  has_end_limits_ = centre_mhz_ > 0 || sharing_.add_group.valid() || sharing_.drop_group.valid();
  needs_lengths_ = demand.max_metres != kAnyLength;
  // A detour is temporary, so it ignores the load and aims at changing few cross-connects.
  priced_ =
      pricing_ == Pricing::kByLoad && relaxation == Relaxation::kNone && role != RouteRole::kDetour;
  confined_ = false;
  excluded_turns_.clear();
  // A detour's own channels are cheap only in the direction of its working route, so its two arcs
  // need a row each.
  row_mask_ = sharing_.two_way && role != RouteRole::kDetour ? ~size_t{1} : SIZE_MAX;

  kind_ = ReservationKindOf(sharing_.protection, role);
  cheap_cost_ = role == RouteRole::kDetour ? kKeptHopCost : kHopCost;
  if (kind_ == ReservationKind::kExtraTraffic ||
      (kind_ == ReservationKind::kShared && relaxation == Relaxation::kNone)) {
    cheap_cost_ = kSharedHopCost;
  }

  work::Count(1 + std::ssize(demand.avoid) / 8);
  for (const RiskId risk : demand.avoid) Close(risk);
  if (role != RouteRole::kBackup) {
    for (const RiskId risk : demand.avoid_unless_backup) Close(risk);
  }
}

AvailableSpectrum::Freeze::Freeze(AvailableSpectrum& available) : available_(available) {
  LP_CHECK(!available_.frozen_);
  available_.frozen_ = true;
  ++available_.ledger_epoch_;
}

AvailableSpectrum::Freeze::~Freeze() {
  available_.frozen_ = false;
  ++available_.ledger_epoch_;
}

void AvailableSpectrum::Close(RiskId risk) {
  for (const LinkId link : ledger_->network().LinksOf(risk)) Close(link);
}

void AvailableSpectrum::LimitEnds(std::span<const Word> starts) {
  end_limit_.assign(starts.begin(), starts.end());
  has_end_limits_ = true;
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
  work::Checkpoint(1 + std::ssize(route) / 4);
}

void AvailableSpectrum::ClearExcluded(LinkId link) {
  links_[link].has_excluded = epoch_;
  std::ranges::fill(excluded_[ForwardArc(link)], 0);
  std::ranges::fill(excluded_[Reverse(ForwardArc(link))], 0);
}

void AvailableSpectrum::IncludeOwn(std::span<const Hop> own, bool cheap) {
  for (const Hop& cell : own) {
    const auto obstructed = [&](ArcId fibre) {
      return conditions_->foreign.HasAny(fibre, cell.slot) ||
             conditions_->stuck.HasAny(fibre, cell.slot) ||
             (links_[LinkOf(fibre)].has_excluded == epoch_ && excluded_.HasAny(fibre, cell.slot));
    };
    const ArcId back = Reverse(cell.arc);
    arcs_[cell.arc].has_own = epoch_;
    if (sharing_.two_way) arcs_[back].has_own = epoch_;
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

bool AvailableSpectrum::MayTake(const Demand& demand, Turn turn) const {
  if (relaxation_ != Relaxation::kNone) return true;
  const Network& network = ledger_->network();
  return (!network.SwitchesFibres(turn.node(network)) || FibresAllow(turn)) &&
         connection_limits().Against(network, demand, turn.in, turn.out, width_) == nullptr;
}

ConnectionLimits::Violation AvailableSpectrum::FirstViolation(const Demand& demand,
                                                              const Route& route) const {
  if (relaxation_ != Relaxation::kNone) return {};
  return connection_limits().FirstAgainst(ledger_->network(), demand, route);
}

bool AvailableSpectrum::Allows(const Demand& demand, const Route& route) {
  bool available = true;
  ForCells(route, sharing_, [&](const Hop& cell, bool) {
    const std::span<const Word> free = Free(cell.arc);
    for (int channel = cell.slot.channel; channel < cell.slot.end(); ++channel)
      available = available && (free[channel / kWordBits] & BitOf(channel)) != 0;
  });
  return available && !FirstWrongTurn(route).valid() && !FirstViolation(demand, route);
}

bool AvailableSpectrum::FibresAllow(Turn turn) const {
  return relaxation_ != Relaxation::kNone ||
         (FibresAllowOneWay(turn) && (!sharing_.two_way || FibresAllowOneWay(turn.Mirrored())));
}

bool AvailableSpectrum::FibresAllowOneWay(Turn turn) const {
  for (const auto side : {&Turn::in, &Turn::out}) {
    const ArcId fibre = turn.*side;
    const bool own = fibre.valid() && arcs_[fibre].has_own == epoch_;
    if (!FibreAllows(*ledger_, *conditions_, turn, side, own)) return false;
  }
  return std::ranges::none_of(excluded_turns_,
                              [&](Turn other) { return turn.Crosses(other, false); });
}

NodeId AvailableSpectrum::FirstWrongTurn(const Route& route) const {
  const Network& network = ledger_->network();
  NodeId node;
  AnyTurn(network, route, false, [&](Turn turn) {
    if (!FibresAllow(turn)) node = turn.node(network);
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
  work::Count(1 + static_cast<int64_t>(words) / 4);
  Word* free = free_[arc].data();
  Word* idle = idle_[arc].data();
  if (IsClosed(LinkOf(arc))) {
    for (size_t i = 0; i < words; ++i) free[i] = idle[i] = 0;
    return;
  }
  const Network& network = ledger_->network();
  const bool both = sharing_.two_way || (network.has_relays() && network.IsShelf(LinkOf(arc)));
  if (std::exchange(state.cached[cache_], ledger_epoch_) != ledger_epoch_) ReadLedger(arc, both);
  const Word* allowed = allowed_[cache_][arc].data();
  const Word* shareable = shareable_[cache_][arc].data();
  const Word excludes =
      links_[LinkOf(arc)].has_excluded == epoch_ && relaxation_ == Relaxation::kNone ? ~Word{0} : 0;
  const Word* excluded = excluded_[arc].data();
  const Word* excluded_back = both ? excluded_[Reverse(arc)].data() : excluded;
  for (size_t i = 0; i < words; ++i) {
    free[i] = allowed[i] & ~((excluded[i] | excluded_back[i]) & excludes);
    idle[i] = free[i] & shareable[i];
  }
}

void AvailableSpectrum::ReadLedger(ArcId arc, bool both_fibres) {
  const size_t words = free_.words();
  Word* allowed = allowed_[cache_][arc].data();
  Word* shareable = shareable_[cache_][arc].data();
  const Word* reserved = ledger_->network().reserved()[arc].data();
  const auto only_if = [](bool holds) { return holds ? ~Word{0} : 0; };
  const bool sees_others = relaxation_ == Relaxation::kNone;
  // All ones for a kind of reservation that the route may be put on top of, by sharing.h.
  const auto joins = [&](ReservationKind other) { return only_if(MayOverlap(kind_, other)); };
  const Word joins_exclusive = joins(ReservationKind::kExclusive);
  const Word joins_extra = joins(ReservationKind::kExtraTraffic);
  const Word joins_dedicated = joins(ReservationKind::kDedicated);
  const Word joins_shared = joins(ReservationKind::kShared);
  const Word joins_activated = joins(ReservationKind::kActivated);
  for (size_t i = 0; i < words; ++i) {
    allowed[i] = ~reserved[i];
    shareable[i] = only_if(sees_others);
  }
  if (!sees_others) return;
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
      allowed[i] &= ~(conflicting | light | foreign[i] | stuck[i] | held_for_move[i]);
      shareable[i] &= (dedicated[i] & joins_dedicated) | (shared[i] & joins_shared);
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

std::vector<Word> AvailableSpectrum::StartsAtBothEnds(const Demand& demand, Fibres fibres) {
  std::vector<Word> starts(words(), ~Word{0});
  for (const End end : {End::kSource, End::kDestination}) {
    const bool at_source = end == End::kSource;
    std::vector<Word> on_one(words());
    std::vector<Word> on_two(words());
    for (const ArcId arc :
         ledger_->network().ArcsFrom(at_source ? demand.source : demand.destination)) {
      const std::span<const Word> usable = Usable(at_source ? arc : Reverse(arc));
      for (size_t i = 0; i < words(); ++i) {
        on_two[i] |= on_one[i] & usable[i];
        on_one[i] |= usable[i];
      }
    }
    Intersect(starts, fibres == Fibres::kOne ? on_one : on_two);
    LimitTo(end, starts);
  }
  return starts;
}

void AvailableSpectrum::LimitEnd(End end, std::span<Word> starts) {
  if (!end_limit_.empty()) Intersect(starts, end_limit_);
  if (const ArcId group = sharing_.GroupArc(end == End::kSource); group.valid()) {
    Intersect(starts, Usable(group));
  }
  if (centre_mhz_ == 0) return;
  // ResolveModes gives a demand only formats whose slot around the centre lies on the grid.
  const std::optional<Slot> slot = ledger_->network().grid().Around(centre_mhz_, width_);
  LP_CHECK(slot.has_value());
  const int only = slot->channel;
  for (size_t i = 0; i < starts.size(); ++i) {
    starts[i] &= std::cmp_equal(i, only / kWordBits) ? BitOf(only) : 0;
  }
}

}  // namespace lightpath::routing

#include "control/planning/protection/negotiation/occupancy.h"

#include <algorithm>
#include <utility>

namespace lightpath {

Seating::Seating(const Replica& origin)
    : origin_(origin),
      by_link_(roster().snapshot().all_two_way()),
      rows_(roster().network().arc_count() >> (by_link_ ? 1 : 0)),
      blocks_((roster().network().grid().channels + kLanes - 1) / kLanes),
      layout_(LayoutOf(origin)),
      lifted_(roster().size(), 1),
      heads_(rows_ * blocks_ * kLanes),
      entries_(1),
      sharers_(roster().network().risk_count()) {
  const Network& network = roster().network();
  occupants_.fill(std::vector<Block>(rows_ * blocks_));
  for (const ArcId arc : IdRange<ArcId>(network.arc_count())) {
    for (uint16_t channel = 0; std::cmp_less(channel, network.grid().channels); ++channel) {
      if (network.reserved().HasAny(arc, {channel, 1}) ||
          roster().snapshot().conditions.foreign.HasAny(arc, {channel, 1})) {
        At(occupants_[static_cast<size_t>(Tenure::kExclusive)],
           RowOf(arc) * blocks_ * kLanes + channel) = kWall;
      }
    }
  }
  for (const LightpathId id : roster().ids()) {
    const Holding& holding = origin.ledger()[id];
    const std::optional<RouteRole> active = origin.active(id);
    seats_.Add(
        {roster().demand(id).service, active ? holding[*active] : Route(), RoutesOf(holding)});
    any_node_diverse_ |= seats_[id].service.node_diverse;
  }
  for (const LightpathId id : roster().ids()) Occupy(id, +1);
}

void Seating::Sit(LightpathId id, const Placement& placement) {
  layout_[id] = placement;
  Occupy(id, +1);
}

Demand Seating::DemandFor(LightpathId id) const {
  return roster().DemandAmong(id, [&](LightpathId other) {
    if (layout_[other].form == Form::kStay) return origin_.ledger()[other];
    return HoldingOf(seats_[other].service, lifted_[other] != 0 ? Routes() : layout_[other].routes);
  });
}

void Seating::Occupy(LightpathId id, int change) {
  const auto& [form, routes] = layout_[id];
  const Seat& seat = seats_[id];
  lifted_[id] = change < 0 ? 1 : 0;
  for (const RouteRole role : {RouteRole::kWorking, RouteRole::kBackup}) {
    Occupy(id, routes[role], TenureOf(seat.service.protection, role), change);
  }
  if (seat.service.protection == Protection::kShared) Share(id, change);
  if (form == Form::kStay) {
    const Holding& holding = origin_.ledger()[id];
    const bool borrows = seat.service.protection == Protection::kPreemptible;
    Occupy(id, holding[RouteRole::kDetour], borrows ? Tenure::kBorrowed : Tenure::kExclusive,
           change);
    if (holding.backup_engaged) Occupy(id, routes.backup, Tenure::kExclusive, change);
    return;
  }
  if (!seat.lit.empty() && routes.working != seat.lit) tally_.hits += change;
  if (routes.working != seat.lit || routes != seat.home) tally_.moves += change;
}

void Seating::Occupy(LightpathId id, const Route& route, Tenure tenure, int change) {
  const bool stays = layout_[id].form == Form::kStay;
  ForCells(route, seats_[id].service, [&](size_t cell) {
    const auto in_use = [&] {
      return std::ranges::any_of(occupants_,
                                 [&](std::vector<Block>& table) { return At(table, cell) > 0; });
    };
    if (change > 0 && !in_use() && IsOfFibre(cell)) ++tally_.channel_links;
    At(occupants_[static_cast<size_t>(tenure)], cell) += change * (stays ? kWall : 1);
    if (change < 0 && !in_use() && IsOfFibre(cell)) --tally_.channel_links;
    if (stays) return;

    if (change > 0) {
      if (free_entry_ == 0) {
        free_entry_ = entries_.size();
        entries_.emplace_back();
      }
      const uint32_t at = std::exchange(free_entry_, entries_[free_entry_].next);
      entries_[at] = {std::exchange(heads_[cell], at), id, tenure};
      return;
    }
    uint32_t* link = &heads_[cell];
    while (entries_[*link].id != id || entries_[*link].tenure != tenure)
      link = &entries_[*link].next;
    const uint32_t at = std::exchange(*link, entries_[*link].next);
    entries_[at].next = std::exchange(free_entry_, at);
  });
}

void Seating::Share(LightpathId id, int change) {
  Seat& seat = seats_[id];
  const auto& [form, routes] = layout_[id];
  if (change < 0) {
    for (const RiskId risk : seat.risks) {
      std::vector<LightpathId>& sharers = sharers_[risk];
      *std::ranges::find(sharers, id) = sharers.back();
      sharers.pop_back();
    }
    return;
  }
  seat.risks = RisksOf(roster().network(), routes.working,
                       any_node_diverse_ ? TransitNodes::kInclude : TransitNodes::kLeaveOut);
  for (const RiskId risk : seat.risks) sharers_[risk].push_back(id);
  seat.weight = form == Form::kStay ? kWall : 1;
  seat.backup_cells.clear();
  ForCells(routes.backup, seat.service, [&](size_t cell) { seat.backup_cells.push_back(cell); });
}

bool Seating::IsOfFibre(size_t cell) const {
  const Network& network = roster().network();
  return !network.has_gear() ||
         !network.IsGear(LinkId(cell / (blocks_ * kLanes) >> (by_link_ ? 0 : 1)));
}

bool Seating::MayShare(LightpathId id, Tenure tenure, const Entry& other) const {
  if (tenure != Tenure::kShared || other.tenure != Tenure::kShared) {
    return MayOverlap(tenure, other.tenure);
  }
  const Seat& a = seats_[id];
  const Seat& b = seats_[other.id];
  const bool nodes_count = a.service.node_diverse || b.service.node_diverse;
  for (auto x = a.risks.begin(), y = b.risks.begin(); x != a.risks.end() && y != b.risks.end();) {
    if (*x == *y && (nodes_count || !roster().network().NodeOf(*x).valid())) return false;
    ++(*x < *y ? x : y);
  }
  return true;
}

}  // namespace lightpath

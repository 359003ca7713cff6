#include "control/planning/protection/negotiation/occupancy.h"

#include <algorithm>
#include <utility>

namespace lightpath::planning::protection {

Occupancy::Occupancy(const migration::MigrationState& origin)
    : origin_(origin),
      by_link_(lightpath_index().snapshot().all_two_way()),
      rows_(lightpath_index().network().arc_count() >> (by_link_ ? 1 : 0)),
      blocks_((lightpath_index().network().grid().channels + kLanes - 1) / kLanes),
      layout_(LayoutOf(origin)),
      ripped_up_(lightpath_index().size(), 1),
      heads_(rows_ * blocks_ * kLanes),
      entries_(1),
      sharers_(lightpath_index().network().risk_count()) {
  const Network& network = lightpath_index().network();
  occupants_.fill(std::vector<Block>(rows_ * blocks_));
  for (const ArcId arc : IdRange<ArcId>(network.arc_count())) {
    for (uint16_t channel = 0; std::cmp_less(channel, network.grid().channels); ++channel) {
      if (network.reserved().HasAny(arc, {channel, 1}) ||
          lightpath_index().snapshot().conditions.foreign.HasAny(arc, {channel, 1})) {
        At(occupants_[static_cast<size_t>(ReservationKind::kExclusive)],
           RowOf(arc) * blocks_ * kLanes + channel) = kFixedWeight;
      }
    }
  }
  for (const LightpathId id : lightpath_index().ids()) {
    const Reservation& reservation = origin.ledger()[id];
    const std::optional<RouteRole> active = origin.active(id);
    assignments_.Add({lightpath_index().demand(id).sharing, active ? reservation[*active] : Route(),
                      RoutesOf(reservation)});
    any_node_diverse_ |= assignments_[id].sharing.node_diverse;
  }
  for (const LightpathId id : lightpath_index().ids()) Occupy(id, +1);
}

void Occupancy::Place(LightpathId id, const Placement& placement) {
  layout_[id] = placement;
  Occupy(id, +1);
}

Demand Occupancy::DemandFor(LightpathId id) const {
  Demand demand = lightpath_index().DemandAmong(id, [&](LightpathId other) {
    if (layout_[other].level == ServiceLevel::kFixed) return origin_.ledger()[other];
    return ReservationOf(assignments_[other].sharing,
                         ripped_up_[other] != 0 ? RoutePair() : layout_[other].routes);
  });
  origin_.KeepSlot(id, demand);
  return demand;
}

void Occupancy::Occupy(LightpathId id, int change) {
  const auto& [level, routes] = layout_[id];
  const Assignment& assignment = assignments_[id];
  ripped_up_[id] = change < 0 ? 1 : 0;
  for (const RouteRole role : {RouteRole::kWorking, RouteRole::kBackup}) {
    Occupy(id, routes[role], ReservationKindOf(assignment.sharing.protection, role), change);
  }
  if (BackupsShareAcrossRisks(assignment.sharing.protection)) Share(id, change);
  if (level == ServiceLevel::kFixed) {
    const Reservation& reservation = origin_.ledger()[id];
    const ReservationKind kind =
        ReservationKindOf(assignment.sharing.protection, RouteRole::kDetour);
    Occupy(id, reservation[RouteRole::kDetour],
           kind == ReservationKind::kActivated ? ReservationKind::kExclusive : kind, change);
    if (reservation.backup_activated)
      Occupy(id, routes.backup, ReservationKind::kExclusive, change);
    return;
  }
  if (!assignment.lit.empty() && routes.working != assignment.lit) totals_.disruptions += change;
  if (routes.working != assignment.lit || routes != assignment.initial) totals_.moves += change;
}

void Occupancy::Occupy(LightpathId id, const Route& route, ReservationKind kind, int change) {
  const bool stays = layout_[id].level == ServiceLevel::kFixed;
  ForCells(route, assignments_[id].sharing, [&](size_t cell) {
    const auto in_use = [&] {
      return std::ranges::any_of(occupants_,
                                 [&](std::vector<Block>& table) { return At(table, cell) > 0; });
    };
    if (change > 0 && !in_use() && IsOfFibre(cell)) ++totals_.channel_links;
    At(occupants_[static_cast<size_t>(kind)], cell) += change * (stays ? kFixedWeight : 1);
    if (change < 0 && !in_use() && IsOfFibre(cell)) --totals_.channel_links;
    if (stays) return;

    if (change > 0) {
      if (free_entry_ == 0) {
        free_entry_ = entries_.size();
        entries_.emplace_back();
      }
      const uint32_t at = std::exchange(free_entry_, entries_[free_entry_].next);
      entries_[at] = {std::exchange(heads_[cell], at), id, kind};
      return;
    }
    uint32_t* link = &heads_[cell];
    while (entries_[*link].id != id || entries_[*link].kind != kind) link = &entries_[*link].next;
    const uint32_t at = std::exchange(*link, entries_[*link].next);
    entries_[at].next = std::exchange(free_entry_, at);
  });
}

void Occupancy::Share(LightpathId id, int change) {
  Assignment& assignment = assignments_[id];
  const auto& [level, routes] = layout_[id];
  if (change < 0) {
    for (const RiskId risk : assignment.risks) {
      std::vector<LightpathId>& sharers = sharers_[risk];
      *std::ranges::find(sharers, id) = sharers.back();
      sharers.pop_back();
    }
    return;
  }
  assignment.risks = RisksOf(lightpath_index().network(), routes.working,
                             any_node_diverse_ ? TransitNodes::kInclude : TransitNodes::kLeaveOut);
  for (const RiskId risk : assignment.risks) sharers_[risk].push_back(id);
  assignment.weight = level == ServiceLevel::kFixed ? kFixedWeight : 1;
  assignment.backup_cells.clear();
  ForCells(routes.backup, assignment.sharing,
           [&](size_t cell) { assignment.backup_cells.push_back(cell); });
}

bool Occupancy::IsOfFibre(size_t cell) const {
  const Network& network = lightpath_index().network();
  return !network.has_node_resources() ||
         !network.IsNodeResource(LinkId(cell / (blocks_ * kLanes) >> (by_link_ ? 0 : 1)));
}

bool Occupancy::MayShare(LightpathId id, ReservationKind kind, const Entry& other) const {
  const Sharing rule = SharingOf(kind, other.kind);
  if (rule != Sharing::kIfDiverse) return rule == Sharing::kAlways;
  // This is BackupsMayShare, on the sorted lists of risks that are kept for it.
  const Assignment& a = assignments_[id];
  const Assignment& b = assignments_[other.id];
  const bool nodes_count = DiversityBetween(a.sharing, b.sharing) == TransitNodes::kInclude;
  for (auto x = a.risks.begin(), y = b.risks.begin(); x != a.risks.end() && y != b.risks.end();) {
    if (*x == *y && (nodes_count || !lightpath_index().network().NodeOf(*x).valid())) return false;
    ++(*x < *y ? x : y);
  }
  return true;
}

}  // namespace lightpath::planning::protection

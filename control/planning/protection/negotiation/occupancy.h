#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <span>
#include <vector>

#include "control/planning/common/lanes.h"
#include "control/planning/protection/layout/layout.h"
#include "control/planning/protection/layout/sharing_rules.h"

namespace lightpath::planning::protection {

// A layout in which lightpaths may clash, with an index of who is on each cell. A cell is one
// channel of one fibre, or of one link if all lightpaths are two-way.
//
// Two lightpaths clash if they are on one cell and spectrum/sharing.h forbids it.
class Occupancy {
 public:
  // Whatever cannot move counts as this many occupants, which closes its cells to all that it
  // clashes with.
  static constexpr uint16_t kFixedWeight = 64;

  // It starts as LayoutOf(origin). `origin` must outlive it.
  explicit Occupancy(const migration::MigrationState& origin);

  const migration::MigrationState& origin() const { return origin_; }
  const migration::LightpathIndex& lightpath_index() const { return origin_.lightpath_index(); }
  const Layout& layout() const { return layout_; }

  // A lightpath is either placed or ripped up. While it is ripped up it occupies nothing.
  void RipUp(LightpathId id) { Occupy(id, -1); }
  void Place(LightpathId id, const Placement& placement);
  // Its demand, with what diversity from the other lightpaths' present routes adds, and with the
  // slot that it must keep.
  Demand DemandFor(LightpathId id) const;

  // Calls `visit(other, cell)` for each clash of a placed lightpath with one that may move.
  template <class Visit>
  void ForClashes(LightpathId id, Visit visit) const;
  // Calls `visit(id)` for each occupant of the cell that may move.
  template <class Visit>
  void ForOccupants(size_t cell, Visit visit) const {
    for (uint32_t at = heads_[cell]; at != 0; at = entries_[at].next) visit(entries_[at].id);
  }
  // Calls `visit(cells, weight)` once for each shared backup that a lightpath with this working
  // route may not share with. It is BackupsMayShare as an index by risk.
  template <class Visit>
  void ForConflictingBackups(const Route& working, const SharingClass& sharing, Visit visit);

  struct Totals {
    int64_t channel_links = 0;  // Off by a constant, so only its changes mean anything.
    // Lightpaths whose traffic would move, and lightpaths that would change in any way.
    int disruptions = 0;
    int moves = 0;
  };
  const Totals& totals() const { return totals_; }
  // The route that its traffic is on at the origin; empty if it is dark.
  const Route& lit(LightpathId id) const { return assignments_[id].lit; }
  // Its routes at the origin.
  const RoutePair& initial(LightpathId id) const { return assignments_[id].initial; }

  // --- The tables, which have a row of `blocks()` for each fibre or link.

  size_t rows() const { return rows_; }
  size_t blocks() const { return blocks_; }
  size_t RowOf(ArcId arc) const { return arc.index() >> (by_link_ ? 1 : 0); }
  bool by_link() const { return by_link_; }
  // How many reservations of that kind each cell has. An activated route counts as exclusive.
  const Block* occupants(ReservationKind kind) const {
    return occupants_[static_cast<size_t>(kind)].data();
  }
  template <class Visit>
  void ForCells(const Route& route, const SharingClass& sharing, Visit visit) const {
    lightpath::ForCells(route, sharing, [&](const Hop& hop, bool two_way) {
      for (int channel = hop.slot.channel; channel < hop.slot.end(); ++channel) {
        visit(RowOf(hop.arc) * blocks_ * kLanes + channel);
        if (two_way && !by_link_) visit(RowOf(Reverse(hop.arc)) * blocks_ * kLanes + channel);
      }
    });
  }

 private:
  struct Assignment {
    SharingClass sharing;
    Route lit;
    RoutePair initial;
    // The rest is valid while it is placed with a shared backup.
    std::vector<RiskId> risks;  // Of its working route, transit nodes included.
    std::vector<uint32_t> backup_cells;
    uint16_t weight = 0;
    uint64_t visited = 0;
  };
  struct Entry {
    uint32_t next;  // 0 at the end.
    LightpathId id;
    ReservationKind kind;
  };

  void Occupy(LightpathId id, int change);
  void Occupy(LightpathId id, const Route& route, ReservationKind kind, int change);
  void Share(LightpathId id, int change);
  bool IsOfFibre(size_t cell) const;
  bool MayShare(LightpathId id, ReservationKind kind, const Entry& other) const;

  const migration::MigrationState& origin_;
  const bool by_link_;
  const size_t rows_;
  const size_t blocks_;
  Layout layout_;
  IdVector<LightpathId, Assignment> assignments_;
  IdVector<LightpathId, uint8_t> ripped_up_;
  Totals totals_;

  std::array<std::vector<Block>, kPlannedKinds> occupants_;  // By ReservationKind.
  std::vector<uint32_t> heads_;  // By cell: a list in entries_ of those that may move.
  std::vector<Entry> entries_;
  uint32_t free_entry_ = 0;
  // The lightpaths with shared backups whose working route each risk cuts.
  IdVector<RiskId, std::vector<LightpathId>> sharers_;
  bool any_node_diverse_ = false;
  uint64_t visit_ = 0;
};

template <class Visit>
void Occupancy::ForClashes(LightpathId id, Visit visit) const {
  const SharingClass sharing = assignments_[id].sharing;
  for (const RouteRole role : {RouteRole::kWorking, RouteRole::kBackup}) {
    const ReservationKind kind = ReservationKindOf(sharing.protection, role);
    ForCells(layout_[id].routes[role], sharing, [&](size_t cell) {
      for (uint32_t at = heads_[cell]; at != 0; at = entries_[at].next) {
        const Entry& other = entries_[at];
        if (other.id != id && !MayShare(id, kind, other)) visit(other.id, cell);
      }
    });
  }
}

template <class Visit>
void Occupancy::ForConflictingBackups(const Route& working, const SharingClass& sharing,
                                      Visit visit) {
  const Network& network = lightpath_index().network();
  ++visit_;
  const auto visit_sharers = [&](RiskId risk, bool is_node) {
    for (const LightpathId id : sharers_[risk]) {
      Assignment& assignment = assignments_[id];
      if (assignment.visited == visit_) continue;
      if (is_node && DiversityBetween(sharing, assignment.sharing) == TransitNodes::kLeaveOut)
        continue;
      assignment.visited = visit_;
      visit(std::span<const uint32_t>(assignment.backup_cells), assignment.weight);
    }
  };
  for (const Hop& hop : working) {
    visit_sharers(Network::RiskOf(LinkOf(hop.arc)), /*is_node=*/false);
    for (const RiskId group : network.GroupsOf(LinkOf(hop.arc)))
      visit_sharers(group, /*is_node=*/false);
    if (any_node_diverse_ && &hop != &working.back()) {
      visit_sharers(network.RiskOf(network.head(hop.arc)), /*is_node=*/true);
    }
  }
}

}  // namespace lightpath::planning::protection

#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "control/base/ids.h"
#include "control/network/channel_map.h"
#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/network/route.h"
#include "control/spectrum/sharing.h"

namespace lightpath {

inline constexpr std::array kAllRoles = {RouteRole::kWorking, RouteRole::kBackup,
                                         RouteRole::kDetour};
// The routes that are reserved in advance. A detour is found only after a failure.
inline constexpr std::array kReservedRoles = {RouteRole::kWorking, RouteRole::kBackup};

// One hop of a reserved route, as listed on its link. Add/drop groups and shelves of relays count
// as links here (see ForCells).
struct Claim {
  LightpathId holder;
  Slot slot;
  // These are packed, since claims are much of the daemon's memory.
  uint32_t arc_index : 26;
  RouteRole role : 2;
  ReservationKind kind : 3;
  bool two_way : 1;

  ArcId arc() const { return ArcId(arc_index); }
  bool Covers(ArcId fibre) const { return two_way || fibre == arc(); }
  // Whether it overlaps the cell, which must be on the same link.
  bool Meets(const Hop& cell, bool both_ways) const {
    return slot.Overlaps(cell.slot) && (both_ways || Covers(cell.arc));
  }
};

// All the routes of one lightpath. A route that it does not have is empty.
struct Reservation {
  SharingClass sharing;
  std::array<Route, 3> routes;
  bool backup_activated = false;

  const Route& operator[](RouteRole role) const { return routes[static_cast<size_t>(role)]; }
  Route& operator[](RouteRole role) { return routes[static_cast<size_t>(role)]; }
  friend bool operator==(const Reservation&, const Reservation&) = default;
};

// The routes that are reserved in advance.
struct RoutePair {
  Route working;
  Route backup;

  const Route& operator[](RouteRole role) const {
    return role == RouteRole::kBackup ? backup : working;
  }
  friend bool operator==(const RoutePair&, const RoutePair&) = default;
};

inline RoutePair RoutesOf(const Reservation& reservation) {
  return {reservation[RouteRole::kWorking], reservation[RouteRole::kBackup]};
}
inline Reservation ReservationOf(const SharingClass& sharing, const RoutePair& routes) {
  return {sharing, {routes.working, routes.backup}};
}

// Which lightpath has reserved which spectrum. It records what it is told; sharing.h and
// reservation_rules.h say what may be reserved.
//
// Each link lists its claims, and one bitset for each kind of reservation and each arc sums them up
// for the searches. Memory is linear in the hops reserved, where a table by risk and arc would be
// quadratic in the size of the network.
class Ledger {
 public:
  // `network` must outlive the ledger.
  explicit Ledger(const Network& network);

  const Network& network() const { return *network_; }
  const Reservation& operator[](LightpathId id) const { return reservations_[id]; }
  const ChannelMap& held(ReservationKind kind) const { return held_[static_cast<size_t>(kind)]; }
  const std::array<ChannelMap, kReservationKinds>& held() const { return held_; }
  // One word of the arc's channels that are reserved in any way.
  Word AnyHeld(ArcId arc, size_t word) const {
    Word any = 0;
    for (const ChannelMap& map : held_) any |= map[arc][word];
    return any;
  }
  size_t words() const { return held_.front().words(); }
  // The channels that the backups of 1+1 lightpaths take, summed over all fibres.
  int64_t bridged_channel_links() const { return bridged_channel_links_; }
  std::span<const Claim> ClaimsOn(LinkId link) const { return claims_[link]; }
  bool any_node_diverse() const { return node_diverse_count_ > 0; }

  // Releases everything, and may reach a work::Checkpoint. The ledger is of no use afterwards.
  void DiscardInSlices();
  // Replaces all that the lightpath holds. An empty Reservation releases it.
  void Set(LightpathId id, Reservation reservation);
  void SetRoute(LightpathId id, RouteRole role, Route route);
  void ActivateBackup(LightpathId id, bool activated);

  // The claims of that kind that other lightpaths have on the cells of this route of `self`.
  std::vector<Claim> Overlapping(LightpathId self, const Route& route, ReservationKind kind) const;
  // The same for one cell, appended to `found`.
  void AddOverlapping(LightpathId self, const Hop& cell, bool two_way, ReservationKind kind,
                      std::vector<Claim>& found) const;

  // Calls `visit(id)`, perhaps more than once, for each lightpath whose shared backup
  // the risk would activate. A lightpath of class `sharing` that the same risk cuts may not share
  // with those. This is BackupsMayShare turned into an index: it visits only the lightpaths on the
  // risk's links.
  template <class Visit>
  void ForEachBackupNeededAfter(RiskId risk, const SharingClass& sharing, Visit visit) const;

 private:
  void Enter(LightpathId id, RouteRole role, ReservationKind kind);
  void Withdraw(LightpathId id, RouteRole role, ReservationKind kind);
  void Mark(const Claim& claim);

  const Network* network_;
  IdBlocks<LightpathId, Reservation> reservations_;
  IdVector<LinkId, std::vector<Claim>> claims_;
  // The lightpaths with shared protection whose working route crosses each link.
  IdVector<LinkId, std::vector<LightpathId>> sharers_;
  std::array<ChannelMap, kReservationKinds> held_;
  size_t node_diverse_count_ = 0;
  int64_t bridged_channel_links_ = 0;
};

template <class Visit>
void Ledger::ForEachBackupNeededAfter(RiskId risk, const SharingClass& sharing, Visit visit) const {
  const NodeId node = network_->NodeOf(risk);
  for (const LinkId link : network_->LinksOf(risk)) {
    for (const LightpathId id : sharers_[link]) {
      if (node.valid()) {
        const Reservation& reservation = reservations_[id];
        // No backup helps against the failure of a lightpath's own end node.
        const Route& working = reservation[RouteRole::kWorking];
        const bool ends_here = network_->tail(working.front().arc) == node ||
                               network_->head(working.back().arc) == node;
        if (ends_here || DiversityBetween(sharing, reservation.sharing) == TransitNodes::kLeaveOut)
          continue;
      }
      visit(id);
    }
  }
}

}  // namespace lightpath

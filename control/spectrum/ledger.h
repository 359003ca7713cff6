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

namespace lightpath {

// The ways in which a lightpath can hold a channel.
enum class ReservationKind : uint8_t {
  kExclusive,     // A working route, or a 1+1 backup.
  kExtraTraffic,  // Any route of a pre-emptible lightpath.
  kDedicated,     // A 1:1 backup.
  kShared,        // A shared backup.
  kActivated,  // A detour, or a backup while it is in use. Held on top of the backup's own tenure.
};
inline constexpr size_t kReservationKinds = 5;

ReservationKind ReservationKindOf(Protection protection, RouteRole role);
// Whether the one lets the other use its channels while it is idle.
constexpr bool Lends(ReservationKind lender, ReservationKind borrower) {
  return borrower == ReservationKind::kExtraTraffic &&
         (lender == ReservationKind::kDedicated || lender == ReservationKind::kShared);
}
// Whether the two can ever be on one channel. Shared backups can only if no one risk calls on both.
constexpr bool MayOverlap(ReservationKind a, ReservationKind b) {
  return Lends(a, b) || Lends(b, a) ||
         (a == ReservationKind::kShared && b == ReservationKind::kShared);
}

// One cell of a held route, as its link sees it.
struct Claim {
  LightpathId holder;
  ArcId arc;
  Slot slot;
  RouteRole role;
  ReservationKind kind;
  bool two_way;

  bool Covers(ArcId fibre) const { return two_way || fibre == arc; }
  // The cell must be of its link.
  bool Meets(const Hop& cell, bool both_ways) const {
    return slot.Overlaps(cell.slot) && (both_ways || Covers(cell.arc));
  }
};

// Everything that one lightpath holds.
struct Reservation {
  SharingClass sharing;
  std::array<Route, 3> routes;
  bool backup_activated = false;

  const Route& operator[](RouteRole role) const { return routes[static_cast<size_t>(role)]; }
  Route& operator[](RouteRole role) { return routes[static_cast<size_t>(role)]; }
};

// What a lightpath reserves.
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

// Who holds which spectrum. It records what it is told; the router decides what may be held.
//
// Each link lists its claims, and a bitset per tenure and arc sums them up for the search. Memory
// is linear in the hops held, where a table by risk and arc would be quadratic in the network.
class Ledger {
 public:
  // `network` must outlive the ledger.
  explicit Ledger(const Network& network);

  const Network& network() const { return *network_; }
  const Reservation& operator[](LightpathId id) const { return reservations_[id]; }
  const ChannelMap& held(ReservationKind kind) const { return held_[static_cast<size_t>(kind)]; }
  const std::array<ChannelMap, kReservationKinds>& held() const { return held_; }
  // One word of the arc's channels that are held in any tenure.
  Word AnyHeld(ArcId arc, size_t word) const {
    Word any = 0;
    for (const ChannelMap& map : held_) any |= map[arc][word];
    return any;
  }
  size_t words() const { return held_.front().words(); }
  // What the backups of 1+1 lightpaths take, counting each fibre.
  int64_t bridged_channel_links() const { return bridged_channel_links_; }
  std::span<const Claim> ClaimsOn(LinkId link) const { return claims_[link]; }
  bool any_node_diverse() const { return node_diverse_count_ > 0; }

  // Replaces all that the lightpath holds. An empty Reservation releases it.
  void Set(LightpathId id, Reservation reservation);
  void SetRoute(LightpathId id, RouteRole role, Route route);
  void ActivateBackup(LightpathId id, bool engaged);

  // The claims of that tenure by others on the cells that `self` would take with the route.
  std::vector<Claim> Conflicts(LightpathId self, const Route& route, ReservationKind kind) const;
  // The same for one cell, added to `rivals`.
  void AddConflicts(LightpathId self, const Hop& cell, bool two_way, ReservationKind kind,
                    std::vector<Claim>& rivals) const;

  // Calls `visit(id, holding)`, perhaps more than once, for each shared backup that the risk would
  // call into use and that a lightpath of `service` cut by the same risk may therefore not share.
  template <class Visit>
  void ForEachBackupNeededAfter(RiskId risk, const SharingClass& sharing, Visit visit) const;

 private:
  void Enter(LightpathId id, RouteRole role, ReservationKind kind);
  void Withdraw(LightpathId id, RouteRole role, ReservationKind kind);
  void Mark(const Claim& claim);

  const Network* network_;
  IdVector<LightpathId, Reservation> reservations_;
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
      const Reservation& reservation = reservations_[id];
      if (node.valid()) {
        // A node is a risk if either side asks for that, and no backup helps at a route's own end.
        const Route& working = reservation[RouteRole::kWorking];
        const bool ends_here = network_->tail(working.front().arc) == node ||
                               network_->head(working.back().arc) == node;
        if (ends_here || !(sharing.node_diverse || reservation.sharing.node_diverse)) continue;
      }
      visit(id, reservation);
    }
  }
}

}  // namespace lightpath

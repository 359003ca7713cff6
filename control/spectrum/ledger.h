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
enum class Tenure : uint8_t {
  kExclusive,  // A working route, or a 1+1 backup.
  kBorrowed,   // Any route of a pre-emptible lightpath.
  kDedicated,  // A 1:1 backup.
  kShared,     // A shared backup.
  kEngaged,    // A detour, or a backup while it is in use. Held on top of the backup's own tenure.
};
inline constexpr size_t kTenures = 5;

Tenure TenureOf(Protection protection, RouteRole role);
// Whether the one lets the other use its channels while it is idle.
constexpr bool Lends(Tenure lender, Tenure borrower) {
  return borrower == Tenure::kBorrowed &&
         (lender == Tenure::kDedicated || lender == Tenure::kShared);
}
// Whether the two can ever be on one channel. Shared backups can only if no one risk calls on both.
constexpr bool MayOverlap(Tenure a, Tenure b) {
  return Lends(a, b) || Lends(b, a) || (a == Tenure::kShared && b == Tenure::kShared);
}

// One cell of a held route, as its link sees it.
struct Claim {
  LightpathId holder;
  ArcId arc;
  Slot slot;
  RouteRole role;
  Tenure tenure;
  bool two_way;

  bool Covers(ArcId fibre) const { return two_way || fibre == arc; }
  // The cell must be of its link.
  bool Meets(const Hop& cell, bool both_ways) const {
    return slot.Overlaps(cell.slot) && (both_ways || Covers(cell.arc));
  }
};

// Everything that one lightpath holds.
struct Holding {
  Service service;
  std::array<Route, 3> routes;
  bool backup_engaged = false;

  const Route& operator[](RouteRole role) const { return routes[static_cast<size_t>(role)]; }
  Route& operator[](RouteRole role) { return routes[static_cast<size_t>(role)]; }
};

// What a lightpath reserves.
struct Routes {
  Route working;
  Route backup;

  const Route& operator[](RouteRole role) const {
    return role == RouteRole::kBackup ? backup : working;
  }
  friend bool operator==(const Routes&, const Routes&) = default;
};

inline Routes RoutesOf(const Holding& holding) {
  return {holding[RouteRole::kWorking], holding[RouteRole::kBackup]};
}
inline Holding HoldingOf(const Service& service, const Routes& routes) {
  return {service, {routes.working, routes.backup}};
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
  const Holding& operator[](LightpathId id) const { return holdings_[id]; }
  const ChannelMap& held(Tenure tenure) const { return held_[static_cast<size_t>(tenure)]; }
  const std::array<ChannelMap, kTenures>& held() const { return held_; }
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

  // Replaces all that the lightpath holds. An empty Holding releases it.
  void Set(LightpathId id, Holding holding);
  void SetRoute(LightpathId id, RouteRole role, Route route);
  void EngageBackup(LightpathId id, bool engaged);

  // The claims of that tenure by others on the cells that `self` would take with the route.
  std::vector<Claim> Rivals(LightpathId self, const Route& route, Tenure tenure) const;
  // The same for one cell, added to `rivals`.
  void AddRivals(LightpathId self, const Hop& cell, bool two_way, Tenure tenure,
                 std::vector<Claim>& rivals) const;

  // Calls `visit(id, holding)`, perhaps more than once, for each shared backup that the risk would
  // call into use and that a lightpath of `service` cut by the same risk may therefore not share.
  template <class Visit>
  void ForEachBackupNeededAfter(RiskId risk, const Service& service, Visit visit) const;

 private:
  void Enter(LightpathId id, RouteRole role, Tenure tenure);
  void Withdraw(LightpathId id, RouteRole role, Tenure tenure);
  void Mark(const Claim& claim);

  const Network* network_;
  IdVector<LightpathId, Holding> holdings_;
  IdVector<LinkId, std::vector<Claim>> claims_;
  // The lightpaths with shared protection whose working route crosses each link.
  IdVector<LinkId, std::vector<LightpathId>> sharers_;
  std::array<ChannelMap, kTenures> held_;
  size_t node_diverse_count_ = 0;
  int64_t bridged_channel_links_ = 0;
};

template <class Visit>
void Ledger::ForEachBackupNeededAfter(RiskId risk, const Service& service, Visit visit) const {
  const NodeId node = network_->NodeOf(risk);
  for (const LinkId link : network_->LinksOf(risk)) {
    for (const LightpathId id : sharers_[link]) {
      const Holding& holding = holdings_[id];
      if (node.valid()) {
        // A node is a risk if either side asks for that, and no backup helps at a route's own end.
        const Route& working = holding[RouteRole::kWorking];
        const bool ends_here = network_->tail(working.front().arc) == node ||
                               network_->head(working.back().arc) == node;
        if (ends_here || !(service.node_diverse || holding.service.node_diverse)) continue;
      }
      visit(id, holding);
    }
  }
}

}  // namespace lightpath

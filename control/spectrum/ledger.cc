#include "control/spectrum/ledger.h"

#include <algorithm>
#include <utility>

#include "control/base/check.h"
#include "control/base/work.h"

namespace lightpath {
namespace {

int64_t BridgedChannelLinks(const Reservation& reservation, RouteRole role, ReservationKind kind) {
  if (role != RouteRole::kBackup || kind != ReservationKind::kExclusive) return 0;
  int64_t count = 0;
  for (const Hop& hop : reservation[role]) count += hop.slot.width;
  return reservation.sharing.two_way ? 2 * count : count;
}

bool IsSharer(const Reservation& reservation, RouteRole role) {
  return role == RouteRole::kWorking && reservation.sharing.protection == Protection::kShared;
}

}  // namespace

Ledger::Ledger(const Network& network)
    : network_(&network), claims_(network.link_count()), sharers_(network.link_count()) {
  for (ChannelMap& map : held_) map = network.NewChannelMap();
}

void Ledger::DiscardInSlices() {
  while (reservations_.size() > 0)
    work::Checkpoint(4 * static_cast<int64_t>(reservations_.DropLastBlock()));
  for (const LinkId link : claims_.ids()) {
    claims_[link] = std::vector<Claim>();
    sharers_[link] = std::vector<LightpathId>();
    work::Checkpoint(2);
  }
  for (ChannelMap& map : held_) {
    const auto pages = static_cast<int64_t>(2 * claims_.size() * map.words() / 512);
    map = {};
    work::Checkpoint(pages);
  }
}

void Ledger::Set(LightpathId id, Reservation reservation) {
  reservations_.GrowTo(id);
  for (const RouteRole role : kAllRoles) SetRoute(id, role, {});
  if (reservations_[id].sharing.node_diverse) --node_diverse_count_;
  if (reservation.sharing.node_diverse) ++node_diverse_count_;
  reservations_[id].sharing = reservation.sharing;
  for (const RouteRole role : kAllRoles) SetRoute(id, role, std::move(reservation[role]));
  ActivateBackup(id, reservation.backup_activated);
}

void Ledger::SetRoute(LightpathId id, RouteRole role, Route route) {
  if (role == RouteRole::kBackup) ActivateBackup(id, false);
  if (route.empty() && reservations_[id][role].empty()) return;
  const ReservationKind kind = ReservationKindOf(reservations_[id].sharing.protection, role);
  Withdraw(id, role, kind);
  reservations_[id][role] = std::move(route);
  Enter(id, role, kind);
}

void Ledger::ActivateBackup(LightpathId id, bool activated) {
  if (std::exchange(reservations_[id].backup_activated, activated) == activated) return;
  if (activated) {
    Enter(id, RouteRole::kBackup, ReservationKind::kActivated);
  } else {
    Withdraw(id, RouteRole::kBackup, ReservationKind::kActivated);
  }
}

std::vector<Claim> Ledger::Overlapping(LightpathId self, const Route& route,
                                       ReservationKind kind) const {
  std::vector<Claim> found;
  ForCells(route, reservations_[self].sharing, [&](const Hop& cell, bool two_way) {
    AddOverlapping(self, cell, two_way, kind, found);
  });
  return found;
}

void Ledger::AddOverlapping(LightpathId self, const Hop& cell, bool two_way, ReservationKind kind,
                            std::vector<Claim>& found) const {
  if (!held(kind).HasAny(cell, two_way)) return;
  work::Count(1 + std::ssize(claims_[LinkOf(cell.arc)]) / 32);
  for (const Claim& claim : claims_[LinkOf(cell.arc)]) {
    if (claim.kind == kind && claim.holder != self && claim.Meets(cell, two_way)) {
      found.push_back(claim);
    }
  }
}

void Ledger::Enter(LightpathId id, RouteRole role, ReservationKind kind) {
  const Reservation& reservation = reservations_[id];
  bridged_channel_links_ += BridgedChannelLinks(reservation, role, kind);
  ForCells(reservation[role], reservation.sharing, [&](const Hop& cell, bool two_way) {
    const Claim claim{id, cell.slot, static_cast<uint32_t>(cell.arc.index()), role, kind, two_way};
    std::vector<Claim>& claims = claims_[LinkOf(cell.arc)];
    // These lists are much of the daemon's memory, so they do not grow by doubling.
    if (claims.size() == claims.capacity()) claims.reserve(claims.size() + claims.size() / 8 + 8);
    claims.push_back(claim);
    work::Count(1);
    Mark(claim);
  });
  if (!IsSharer(reservation, role)) return;
  for (const Hop& hop : reservation[role]) sharers_[LinkOf(hop.arc)].push_back(id);
}

void Ledger::Withdraw(LightpathId id, RouteRole role, ReservationKind kind) {
  const Reservation& reservation = reservations_[id];
  ChannelMap& map = held_[static_cast<size_t>(kind)];
  bridged_channel_links_ -= BridgedChannelLinks(reservation, role, kind);
  ForCells(reservation[role], reservation.sharing, [&](const Hop& cell, bool) {
    std::vector<Claim>& claims = claims_[LinkOf(cell.arc)];
    map.Remove(cell.arc, cell.slot);
    map.Remove(Reverse(cell.arc), cell.slot);
    work::Count(1 + std::ssize(claims) / 32);
    // Other claims of the same kind may be on those channels, and are marked again.
    Claim* own = nullptr;
    for (Claim& claim : claims) {
      if (!claim.slot.Overlaps(cell.slot) || claim.kind != kind) continue;
      if (claim.holder == id && claim.role == role && own == nullptr) {
        own = &claim;
      } else {
        Mark(claim);
      }
    }
    LP_CHECK(own != nullptr);
    *own = claims.back();
    claims.pop_back();
  });
  if (!IsSharer(reservation, role)) return;
  for (const Hop& hop : reservation[role]) std::erase(sharers_[LinkOf(hop.arc)], id);
}

void Ledger::Mark(const Claim& claim) {
  held_[static_cast<size_t>(claim.kind)].Add({claim.arc(), claim.slot}, claim.two_way);
}

}  // namespace lightpath

#include "control/spectrum/ledger.h"

#include <algorithm>
#include <utility>

namespace lightpath {
namespace {

int64_t BridgedChannelLinks(const Holding& holding, RouteRole role, Tenure tenure) {
  if (role != RouteRole::kBackup || tenure != Tenure::kExclusive) return 0;
  int64_t count = 0;
  for (const Hop& hop : holding[role]) count += hop.slot.width;
  return holding.service.two_way ? 2 * count : count;
}

bool IsSharer(const Holding& holding, RouteRole role) {
  return role == RouteRole::kWorking && holding.service.protection == Protection::kShared;
}

}  // namespace

Tenure TenureOf(Protection protection, RouteRole role) {
  if (protection == Protection::kPreemptible) return Tenure::kBorrowed;
  if (role == RouteRole::kDetour) return Tenure::kEngaged;
  if (role == RouteRole::kWorking || protection == Protection::kOnePlusOne)
    return Tenure::kExclusive;
  return protection == Protection::kShared ? Tenure::kShared : Tenure::kDedicated;
}

Ledger::Ledger(const Network& network)
    : network_(&network), claims_(network.link_count()), sharers_(network.link_count()) {
  held_.fill(network.NewChannelMap());
}

void Ledger::Set(LightpathId id, Holding holding) {
  if (id.index() >= holdings_.size()) holdings_.resize(id.index() + 1);
  constexpr std::array kRoles = {RouteRole::kWorking, RouteRole::kBackup, RouteRole::kDetour};
  for (const RouteRole role : kRoles) SetRoute(id, role, {});
  if (holdings_[id].service.node_diverse) --node_diverse_count_;
  if (holding.service.node_diverse) ++node_diverse_count_;
  holdings_[id].service = holding.service;
  for (const RouteRole role : kRoles) SetRoute(id, role, std::move(holding[role]));
  EngageBackup(id, holding.backup_engaged);
}

void Ledger::SetRoute(LightpathId id, RouteRole role, Route route) {
  if (role == RouteRole::kBackup) EngageBackup(id, false);
  if (route.empty() && holdings_[id][role].empty()) return;
  const Tenure tenure = TenureOf(holdings_[id].service.protection, role);
  Withdraw(id, role, tenure);
  holdings_[id][role] = std::move(route);
  Enter(id, role, tenure);
}

void Ledger::EngageBackup(LightpathId id, bool engaged) {
  if (std::exchange(holdings_[id].backup_engaged, engaged) == engaged) return;
  if (engaged) {
    Enter(id, RouteRole::kBackup, Tenure::kEngaged);
  } else {
    Withdraw(id, RouteRole::kBackup, Tenure::kEngaged);
  }
}

std::vector<Claim> Ledger::Rivals(LightpathId self, const Route& route, Tenure tenure) const {
  std::vector<Claim> rivals;
  ForCells(route, holdings_[self].service,
           [&](const Hop& cell, bool two_way) { AddRivals(self, cell, two_way, tenure, rivals); });
  return rivals;
}

void Ledger::AddRivals(LightpathId self, const Hop& cell, bool two_way, Tenure tenure,
                       std::vector<Claim>& rivals) const {
  if (!held(tenure).HasAny(cell, two_way)) return;
  for (const Claim& claim : claims_[LinkOf(cell.arc)]) {
    if (claim.tenure == tenure && claim.holder != self && claim.Meets(cell, two_way)) {
      rivals.push_back(claim);
    }
  }
}

void Ledger::Enter(LightpathId id, RouteRole role, Tenure tenure) {
  const Holding& holding = holdings_[id];
  bridged_channel_links_ += BridgedChannelLinks(holding, role, tenure);
  ForCells(holding[role], holding.service, [&](const Hop& cell, bool two_way) {
    const Claim claim{id, cell.arc, cell.slot, role, tenure, two_way};
    std::vector<Claim>& claims = claims_[LinkOf(cell.arc)];
    // These lists are much of the daemon's memory, so they do not grow by doubling.
    if (claims.size() == claims.capacity()) claims.reserve(claims.size() + claims.size() / 8 + 8);
    claims.push_back(claim);
    Mark(claim);
  });
  if (!IsSharer(holding, role)) return;
  for (const Hop& hop : holding[role]) sharers_[LinkOf(hop.arc)].push_back(id);
}

void Ledger::Withdraw(LightpathId id, RouteRole role, Tenure tenure) {
  const Holding& holding = holdings_[id];
  ChannelMap& map = held_[static_cast<size_t>(tenure)];
  bridged_channel_links_ -= BridgedChannelLinks(holding, role, tenure);
  ForCells(holding[role], holding.service, [&](const Hop& cell, bool) {
    std::vector<Claim>& claims = claims_[LinkOf(cell.arc)];
    map.Remove(cell.arc, cell.slot);
    map.Remove(Reverse(cell.arc), cell.slot);
    Claim* own = nullptr;
    for (Claim& claim : claims) {
      if (!claim.slot.Overlaps(cell.slot) || claim.tenure != tenure) continue;
      if (claim.holder == id && claim.role == role && own == nullptr) {
        own = &claim;
      } else {
        Mark(claim);
      }
    }
    if (own == nullptr) return;
    *own = claims.back();
    claims.pop_back();
  });
  if (!IsSharer(holding, role)) return;
  for (const Hop& hop : holding[role]) std::erase(sharers_[LinkOf(hop.arc)], id);
}

void Ledger::Mark(const Claim& claim) {
  held_[static_cast<size_t>(claim.tenure)].Add({claim.arc, claim.slot}, claim.two_way);
}

}  // namespace lightpath

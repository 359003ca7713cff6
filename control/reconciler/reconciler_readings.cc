// How the fabric takes in what a node says that it holds.
#include <algorithm>
#include <utility>

#include <absl/container/flat_hash_map.h>

#include "control/reconciler/reconciler.h"

namespace lightpath {

absl::flat_hash_set<const Fabric::Entry*> Fabric::Match(NodeId node,
                                                        std::span<const LightpathId> owners,
                                                        std::vector<CrossConnect>& table) const {
  // Two lightpaths can account for the same content while a channel changes hands.
  absl::flat_hash_map<std::string, std::pair<const Tenant*, const Entry*>> accounts(2 *
                                                                                    owners.size());
  for (const LightpathId id : owners) {
    for (const Entry& entry : EntriesAt(id, node)) {
      auto& account = accounts[IdOf(tenants_[id], entry.patch)];
      if (account.second == nullptr || entry.wanted) account = {&tenants_[id], &entry};
    }
  }
  absl::flat_hash_set<const Entry*> confirmed(accounts.size());
  std::erase_if(table, [&](const CrossConnect& found) {
    const auto account = accounts.find(found.id);
    if (account == accounts.end() || sites_[node].spared.contains(found.id)) return false;
    const auto [tenant, entry] = account->second;
    std::string relay_port;
    return found.in_port == InPort(*tenant, entry->patch, relay_port) &&
           found.out_port == OutPort(*tenant, entry->patch, relay_port) &&
           found.band == BandOf(entry->patch) && confirmed.insert(entry).second;
  });
  if (!network_->SwitchesFibres(node)) return confirmed;
  // There, one cross-connect serves all that take its turn.
  for (const LightpathId id : owners) {
    for (const Entry& entry : EntriesAt(id, node)) {
      if (confirmed.contains(accounts[IdOf(tenants_[id], entry.patch)].second)) {
        confirmed.insert(&entry);
      }
    }
  }
  return confirmed;
}

Fabric::Drift Fabric::Reconcile(NodeId node, std::vector<CrossConnect> table) {
  Site& site = sites_[node];
  std::vector<LightpathId> owners(site.owners.begin(), site.owners.end());
  std::ranges::sort(owners);
  const absl::flat_hash_set<const Entry*> confirmed = Match(node, owners, table);

  std::vector<CrossConnect> strays;
  std::vector<CrossConnect> foreign;
  for (CrossConnect& found : table) {
    if (spare_unread_ && !site.was_read) site.spared.insert(found.id);
    const bool stray = IsOurs(found) && !site.spared.contains(found.id);
    (stray ? strays : foreign).push_back(std::move(found));
  }
  std::ranges::sort(strays, {}, &CrossConnect::id);
  std::ranges::sort(foreign, {}, &CrossConnect::id);

  Drift drift{.strays = strays.size(), .foreign = foreign.size()};
  for (const LightpathId id : owners) {
    bool changed = false;
    for (Entry& entry : EntriesAt(id, node)) {
      const bool present = confirmed.contains(&entry);
      if (!present && entry.wanted && entry.presence == Presence::kPresent) ++drift.missing;
      const Presence presence = present ? Presence::kPresent : Presence::kAbsent;
      changed |= presence != entry.presence;
      SetPresence(entry, presence);
    }
    if (changed || !site.was_read) tenants_[id].suspect = true;
    if (changed) progress_.Add(id);
    drift.changed |= changed;
  }
  for (const LightpathId id : owners) Tidy(id, node);

  drift.changed |= strays != site.strays || foreign != site.foreign;
  CountUnowned(node, -1);
  site.strays = std::move(strays);
  site.foreign = std::move(foreign);
  CountUnowned(node, +1);
  if (!std::exchange(site.was_read, true)) --unread_;
  due_.Add(node);
  WakeWaiting();
  return drift;
}

void Fabric::RetryStrays(NodeId node) { SetStraysStuck(node, false); }

void Fabric::SetStraysStuck(NodeId node, bool stuck) {
  CountUnowned(node, -1);
  sites_[node].strays_stuck = stuck;
  CountUnowned(node, +1);
}

std::vector<CrossConnect> Fabric::TableOf(NodeId node) const {
  const Site& site = sites_[node];
  std::vector<CrossConnect> table = site.strays;
  table.insert(table.end(), site.foreign.begin(), site.foreign.end());
  for (const LightpathId id : site.owners) {
    for (const Entry& entry : EntriesAt(id, node)) {
      if (entry.presence == Presence::kPresent)
        table.push_back(Describe(tenants_[id], entry.patch));
    }
  }
  std::ranges::sort(table, {}, &CrossConnect::id);
  table.erase(std::ranges::unique(table).begin(), table.end());
  return table;
}

void Fabric::SpareStrays() {
  spare_unread_ = true;
  for (const NodeId node : network_->nodes()) {
    if (strays(node).empty()) continue;
    for (const CrossConnect& stray : strays(node)) sites_[node].spared.insert(stray.id);
    Reconcile(node, TableOf(node));
  }
}

void Fabric::CountUnowned(NodeId node, int change) {
  const auto count = [&](const std::vector<CrossConnect>& table, ChannelCounts& counts) {
    for (const CrossConnect& unowned : table) {
      const Slot slot = network_->grid().Covering(unowned.band);
      counts.Add(network_->CellAtPort(node, unowned.in_port, Network::Flow::kIn, slot), change);
      counts.Add(network_->CellAtPort(node, unowned.out_port, Network::Flow::kOut, slot), change);
    }
  };
  count(strays(node), lit_);
  if (sites_[node].strays_stuck) count(strays(node), stuck_);
  count(foreign(node), lit_);
  count(foreign(node), foreign_);
}

}  // namespace lightpath

// How the fabric takes in what a node says that it holds.
#include <algorithm>
#include <utility>

#include <absl/container/flat_hash_map.h>

#include "control/engine/fabric.h"

namespace lightpath {

Fabric::Drift Fabric::Reconcile(NodeId node, std::vector<CrossConnect> table) {
  Site& site = sites_[node];
  std::vector<LightpathId> owners(site.owners.begin(), site.owners.end());
  std::ranges::sort(owners);

  // Two lightpaths can account for the same content while a channel changes hands.
  struct Account {
    const Circuit* circuit;
    const Entry* entry;
    bool found = false;
  };
  absl::flat_hash_map<std::string, Account> accounts(2 * owners.size());
  std::vector<std::string> ids;
  for (const LightpathId id : owners) {
    for (const Entry& entry : EntriesAt(id, node)) {
      const Account account{&circuits_[id], &entry};
      ids.push_back(IdOf(circuits_[id], entry.patch));
      const auto [at, fresh] = accounts.try_emplace(ids.back(), account);
      if (!fresh && entry.wanted) at->second = account;
    }
  }

  std::vector<CrossConnect> strays;
  std::vector<CrossConnect> foreign;
  for (CrossConnect& found : table) {
    const auto at = accounts.find(found.id);
    if (at != accounts.end() && !site.spared.contains(found.id)) {
      Account& account = at->second;
      const Patch& patch = account.entry->patch;
      account.found = found.in_port == InPort(*account.circuit, patch) &&
                      found.out_port == OutPort(*account.circuit, patch) &&
                      found.band == network_->grid().BandOf(patch.slot);
      if (account.found) continue;
    }
    if (spare_unread_ && !site.was_read) site.spared.insert(found.id);
    (IsOurs(found) && !site.spared.contains(found.id) ? strays : foreign)
        .push_back(std::move(found));
  }
  std::ranges::sort(strays, {}, &CrossConnect::id);
  std::ranges::sort(foreign, {}, &CrossConnect::id);

  Drift drift{.strays = strays.size(), .foreign = foreign.size()};
  auto next_id = ids.begin();
  for (const LightpathId id : owners) {
    bool changed = false;
    for (Entry& entry : EntriesAt(id, node)) {
      const Account& account = accounts.at(*next_id++);
      const bool present = account.found && account.entry == &entry;
      if (!present && entry.wanted && entry.presence == Presence::kPresent) ++drift.missing;
      const Presence presence = present ? Presence::kPresent : Presence::kAbsent;
      changed |= presence != entry.presence;
      SetPresence(entry, presence);
    }
    if (changed || !site.was_read) circuits_[id].suspect = true;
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

void Fabric::RetryStrays(NodeId node) { sites_[node].strays_stuck = false; }

std::vector<CrossConnect> Fabric::TableOf(NodeId node) const {
  const Site& site = sites_[node];
  std::vector<CrossConnect> table = site.strays;
  table.insert(table.end(), site.foreign.begin(), site.foreign.end());
  for (const LightpathId id : site.owners) {
    for (const Entry& entry : EntriesAt(id, node)) {
      if (entry.presence == Presence::kPresent)
        table.push_back(Describe(circuits_[id], entry.patch));
    }
  }
  std::ranges::sort(table, {}, &CrossConnect::id);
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
      const ArcId away_from_input = network_->ArcAtPort(node, unowned.in_port);
      if (away_from_input.valid()) counts.Add(Reverse(away_from_input), slot, change);
      counts.Add(network_->ArcAtPort(node, unowned.out_port), slot, change);
    }
  };
  count(strays(node), lit_);
  count(foreign(node), lit_);
  count(foreign(node), foreign_);
}

}  // namespace lightpath

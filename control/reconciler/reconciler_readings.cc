// How the reconciler compares a reading of a node's cross-connects with its own record.
#include <algorithm>
#include <utility>

#include <absl/container/flat_hash_map.h>

#include "control/reconciler/reconciler.h"

namespace lightpath::reconciler {

absl::flat_hash_set<const Reconciler::Entry*> Reconciler::Match(
    NodeId node, std::span<const LightpathId> owners, std::vector<CrossConnect>& table) const {
  // While a channel passes from one lightpath to another, both can have the same cross-connect. It
  // is credited to the one that wants it.
  absl::flat_hash_map<std::string, std::pair<const PerLightpath*, const Entry*>> accounts(
      2 * owners.size());
  for (const LightpathId id : owners) {
    for (const Entry& entry : EntriesAt(id, node)) {
      auto& account = accounts[IdOf(lightpaths_[id], entry.spec)];
      if (account.second == nullptr || entry.wanted) account = {&lightpaths_[id], &entry};
    }
  }
  absl::flat_hash_set<const Entry*> confirmed(accounts.size());
  std::erase_if(table, [&](const CrossConnect& found) {
    const auto account = accounts.find(found.id);
    if (account == accounts.end() || nodes_[node].unmanaged.contains(found.id)) return false;
    const auto [owner, entry] = account->second;
    std::string relay_port;
    return found.in_port == InPort(*owner, entry->spec, relay_port) &&
           found.out_port == OutPort(*owner, entry->spec, relay_port) &&
           found.band == BandOf(entry->spec) && confirmed.insert(entry).second;
  });
  if (!network_->SwitchesFibres(node)) return confirmed;
  // At a switch of whole fibres, one cross-connect serves all the lightpaths that take its turn.
  for (const LightpathId id : owners) {
    for (const Entry& entry : EntriesAt(id, node)) {
      if (confirmed.contains(accounts[IdOf(lightpaths_[id], entry.spec)].second)) {
        confirmed.insert(&entry);
      }
    }
  }
  return confirmed;
}

Reconciler::Drift Reconciler::Reconcile(NodeId node, std::vector<CrossConnect> table) {
  PerNode& at_node = nodes_[node];
  std::vector<LightpathId> owners(at_node.owners.begin(), at_node.owners.end());
  std::ranges::sort(owners);
  const absl::flat_hash_set<const Entry*> confirmed = Match(node, owners, table);

  std::vector<CrossConnect> strays;
  std::vector<CrossConnect> foreign;
  // An id stays unmanaged only while its cross-connect is there. Ids follow from ports and band, so
  // a later lightpath may get the same one.
  const absl::flat_hash_set<std::string> was_unmanaged = std::exchange(at_node.unmanaged, {});
  const bool all_unmanaged = leave_unread_unmanaged_ && !at_node.was_read;
  for (CrossConnect& found : table) {
    const bool unmanaged = all_unmanaged || was_unmanaged.contains(found.id);
    if (unmanaged) at_node.unmanaged.insert(found.id);
    (IsOurs(found) && !unmanaged ? strays : foreign).push_back(std::move(found));
  }
  std::ranges::sort(strays, {}, &CrossConnect::id);
  std::ranges::sort(foreign, {}, &CrossConnect::id);

  Drift drift{.strays = strays.size(), .foreign = foreign.size()};
  for (const LightpathId id : owners) {
    bool changed = false;
    for (Entry& entry : EntriesAt(id, node)) {
      const bool present = confirmed.contains(&entry);
      if (!present && entry.presence == Presence::kPresent) {
        ++drift.lost;
        if (entry.wanted) ++drift.missing;
      }
      const Presence presence = present ? Presence::kPresent : Presence::kAbsent;
      changed |= presence != entry.presence;
      SetPresence(entry, presence);
    }
    if (changed || !at_node.was_read) lightpaths_[id].suspect = true;
    if (changed) progress_.Add(id);
    drift.changed |= changed;
  }
  for (const LightpathId id : owners) Normalise(id, node);

  drift.changed |= strays != at_node.strays || foreign != at_node.foreign;
  CountUnowned(node, -1);
  at_node.strays = std::move(strays);
  at_node.foreign = std::move(foreign);
  CountUnowned(node, +1);
  if (!std::exchange(at_node.was_read, true)) --unread_;
  due_.Add(node);
  WakeWaiting();
  return drift;
}

void Reconciler::RetryStrays(NodeId node) { SetStraysStuck(node, false); }

void Reconciler::SetStraysStuck(NodeId node, bool stuck) {
  CountUnowned(node, -1);
  nodes_[node].strays_stuck = stuck;
  CountUnowned(node, +1);
}

std::vector<CrossConnect> Reconciler::TableOf(NodeId node) const {
  const PerNode& at_node = nodes_[node];
  std::vector<CrossConnect> table = at_node.strays;
  table.insert(table.end(), at_node.foreign.begin(), at_node.foreign.end());
  for (const LightpathId id : at_node.owners) {
    for (const Entry& entry : EntriesAt(id, node)) {
      if (entry.presence == Presence::kPresent)
        table.push_back(Describe(lightpaths_[id], entry.spec));
    }
  }
  std::ranges::sort(table, {}, &CrossConnect::id);
  table.erase(std::ranges::unique(table).begin(), table.end());
  return table;
}

void Reconciler::LeaveStraysUnmanaged() {
  leave_unread_unmanaged_ = true;
  for (const NodeId node : network_->nodes()) {
    if (strays(node).empty()) continue;
    for (const CrossConnect& stray : strays(node)) nodes_[node].unmanaged.insert(stray.id);
    Reconcile(node, TableOf(node));
  }
}

void Reconciler::CountUnowned(NodeId node, int change) {
  const auto count = [&](const std::vector<CrossConnect>& table, ChannelCounts& counts) {
    for (const CrossConnect& unowned : table) {
      const Slot slot = network_->grid().Covering(unowned.band);
      counts.Add(network_->CellAtPort(node, unowned.in_port, Network::Flow::kIn, slot), change);
      counts.Add(network_->CellAtPort(node, unowned.out_port, Network::Flow::kOut, slot), change);
    }
  };
  count(strays(node), lit_);
  if (nodes_[node].strays_stuck) count(strays(node), stuck_);
  count(foreign(node), lit_);
  count(foreign(node), foreign_);
}

}  // namespace lightpath::reconciler

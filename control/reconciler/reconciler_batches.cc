// How the fabric writes to a node: what may go into a batch, and what its outcome means.
#include <algorithm>
#include <utility>

#include "control/reconciler/reconciler.h"

namespace lightpath {

Batch Fabric::BeginBatch(NodeId node) {
  Site& site = sites_[node];
  Batch batch;
  if (!site.strays.empty() && !site.strays_stuck) {
    site.removing_strays = true;
    for (const CrossConnect& stray : site.strays) batch.remove_ids.push_back(stray.id);
    if (site.batch_limit == 1) return batch;
  }

  std::vector<LightpathId>& outstanding = site.outstanding;
  std::ranges::sort(outstanding);
  outstanding.erase(std::unique(outstanding.begin(), outstanding.end()), outstanding.end());
  batch.add.reserve(2 * std::min(outstanding.size(), site.batch_limit));
  std::erase_if(outstanding, [&](LightpathId id) {
    return site.in_flight.size() < site.batch_limit && AddToBatch(id, node, batch);
  });
  if (site.in_flight.empty() && !site.removing_strays) site.batch_limit = kNoLimit;
  if (network_->SwitchesFibres(node) && !site.in_flight.empty()) ShareCrossConnects(node, batch);
  return batch;
}

// Returns false if some of the lightpath's work at the node has to wait.
bool Fabric::AddToBatch(LightpathId id, NodeId node, Batch& batch) {
  Tenant& tenant = tenants_[id];
  const std::span<Entry> entries = EntriesAt(id, node);
  const auto to_add = [](const Entry& entry) { return entry.presence == Presence::kAbsent; };
  for (const Refused& refused : tenant.refusals) {
    // An old cross-connect stays for as long as its replacement is refused.
    if (refused.node == node && (refused.removal || std::ranges::any_of(entries, to_add))) {
      return true;
    }
  }

  const bool held_back = tenant.suspect && IsHeldBack(tenant);
  bool sent = false;
  bool waits = false;
  for (Entry& entry : entries) {
    if (!entry.wanted) {
      batch.remove_ids.push_back(IdOf(tenant, entry.patch));
      SetPresence(entry, Presence::kRemoving);
      sent = true;
    } else if (to_add(entry) && !held_back && MayAdd(tenant, entry.patch) &&
               !LeadsToUnread(tenant, entry.patch)) {
      batch.add.push_back(Describe(tenant, entry.patch));
      SetPresence(entry, Presence::kAdding);
      sent = true;
    } else if (to_add(entry)) {
      waits = true;
    }
  }
  if (sent) sites_[node].in_flight.push_back(id);
  if (waits) waiting_.Add(node);
  return !waits;
}

bool Fabric::MayAdd(const Tenant& tenant, const Patch& patch) const {
  if (patch.at_end()) {
    const std::string& port = PortOf(tenant, patch.node);
    const Sides side{patch.kind == Patch::Kind::kAdd, patch.kind == Patch::Kind::kDrop};
    if (UsePort(strays(patch.node), port, side) || UsePort(foreign(patch.node), port, side)) {
      return false;
    }
  }
  if (network_->has_fibre_switches() &&
      (IsContestedBeyond(tenant, patch) ||
       (network_->SwitchesFibres(patch.node) && IsTurnedAway(tenant, patch)))) {
    return false;
  }
  return !IsContested(tenant, patch, Counting::kAll);
}

NodeId Fabric::NextNode(const Patch& patch, bool downstream) const {
  if (patch.kind == (downstream ? Patch::Kind::kDrop : Patch::Kind::kAdd)) return {};
  return downstream ? network_->head(patch.out) : network_->tail(patch.in);
}

const Patch* Fabric::NextPatch(const Tenant& tenant, const Patch& patch, bool downstream) const {
  const NodeId node = NextNode(patch, downstream);
  if (!node.valid()) return nullptr;
  const Hop cell = patch.cells()[downstream ? 1 : 0];
  for (const Entry& entry : EntriesAt(tenant, node)) {
    if (entry.wanted && entry.patch.cells()[downstream ? 0 : 1] == cell && entry.patch != patch) {
      return &entry.patch;
    }
  }
  return nullptr;
}

// A node that has never been read may hold anything, so no way through it is completed.
bool Fabric::LeadsToUnread(const Tenant& tenant, const Patch& patch) const {
  if (unread_ == 0) return false;
  for (const bool downstream : {false, true}) {
    for (const Patch* step = &patch; step != nullptr; step = NextPatch(tenant, *step, downstream)) {
      const NodeId node = NextNode(*step, downstream);
      if (node.valid() && !was_read(node)) return true;
    }
  }
  return false;
}

// Whether another signal's cross-connect may be on one of the patch's channels.
bool Fabric::IsContested(const Tenant& tenant, const Patch& patch, Counting counting) const {
  for (const Hop& cell : patch.cells()) {
    if (!cell.arc.valid()) continue;
    for (int channel = cell.slot.channel; channel < cell.slot.end(); ++channel) {
      int others = lit_.at(cell.arc, channel);
      if (counting == Counting::kOursOnly) others -= foreign_.at(cell.arc, channel);
      const auto is_on_it = [&](const Hop& own) {
        return own.arc == cell.arc && own.slot.Overlaps({static_cast<uint16_t>(channel), 1});
      };
      for (auto own = tenant.entries.begin(); others > 0 && own != tenant.entries.end(); ++own) {
        if ((is_on_it(own->patch.in_cell()) || is_on_it(own->patch.out_cell())) &&
            own->presence != Presence::kAbsent && own->patch.backward == patch.backward) {
          --others;
        }
      }
      if (others > 0) return true;
    }
  }
  return false;
}

// A cross-connect that was found in place never passed MayAdd, so another's light may be flowing
// into it. Nothing is added that could carry that light onward.
bool Fabric::IsHeldBack(Tenant& tenant) const {
  tenant.suspect = std::ranges::any_of(tenant.entries, [&](const Entry& entry) {
    return entry.presence != Presence::kAbsent &&
           IsContested(tenant, entry.patch, Counting::kOursOnly);
  });
  return tenant.suspect;
}

bool Fabric::Confirm(NodeId node) {
  Site& site = sites_[node];
  bool removed = site.removing_strays;
  if (site.removing_strays) {
    CountUnowned(node, -1);
    site.strays.clear();
    CountUnowned(node, +1);
  }
  for (const LightpathId id : site.in_flight) {
    for (const Entry& entry : EntriesAt(id, node)) removed |= entry.presence == Presence::kRemoving;
  }
  if (site.batch_limit < kNoLimit / 2) site.batch_limit *= 2;
  EndBatch(node, Presence::kPresent, Presence::kAbsent);
  if (removed) WakeWaiting();
  return removed;
}

std::vector<LightpathId> Fabric::Doubt(NodeId node) {
  std::vector<LightpathId> adding;
  for (const LightpathId id : sites_[node].in_flight) {
    if (std::ranges::count(EntriesAt(id, node), Presence::kAdding, &Entry::presence) == 0) continue;
    tenants_[id].refusals.push_back({node, false});
    adding.push_back(id);
  }
  EndBatch(node, Presence::kUnknown, Presence::kUnknown);
  return adding;
}

std::optional<LightpathId> Fabric::Reject(NodeId node) {
  Site& site = sites_[node];
  const size_t parts = site.in_flight.size() + (site.removing_strays ? 1 : 0);
  std::optional<LightpathId> blamed;
  if (parts > 1) {
    site.batch_limit = parts / 2;
  } else if (site.removing_strays) {
    SetStraysStuck(node, true);
    blamed = LightpathId();
  } else if (parts == 1) {
    blamed = site.in_flight.front();
    for (Entry& entry : EntriesAt(*blamed, node)) {
      if (entry.presence == Presence::kRemoving && !entry.wanted) SetStuck(entry, true);
    }
    const bool removal = std::ranges::none_of(EntriesAt(*blamed, node), [](const Entry& entry) {
      return entry.presence == Presence::kAdding;
    });
    tenants_[*blamed].refusals.push_back({node, removal});
    progress_.Add(*blamed);
  }
  EndBatch(node, Presence::kAbsent, Presence::kPresent);
  WakeWaiting();
  return blamed;
}

void Fabric::EndBatch(NodeId node, Presence added, Presence removed) {
  Site& site = sites_[node];
  for (const LightpathId id : site.in_flight) {
    for (Entry& entry : EntriesAt(id, node)) {
      if (entry.presence == Presence::kAdding) {
        SetPresence(entry, added);
      } else if (entry.presence == Presence::kRemoving) {
        SetPresence(entry, removed);
      }
    }
    Tidy(id, node);
    // A route of many nodes is looked at when its last addition lands, not at each.
    const auto underway = [](const Entry& e) {
      return e.wanted && e.presence == Presence::kAdding;
    };
    if (added != Presence::kPresent || std::ranges::none_of(tenants_[id].entries, underway)) {
      progress_.Add(id);
    }
  }
  site.in_flight.clear();
  site.removing_strays = false;
  due_.Add(node);
}

}  // namespace lightpath

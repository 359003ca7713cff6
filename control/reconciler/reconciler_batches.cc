// How the reconciler writes to a node: what may go into a batch, and what its outcome means.
#include <algorithm>
#include <utility>

#include "control/base/check.h"
#include "control/reconciler/reconciler.h"

namespace lightpath::reconciler {

Batch Reconciler::BeginBatch(NodeId node) {
  PerNode& at_node = nodes_[node];
  LP_CHECK(at_node.was_read && at_node.in_flight.empty() && !at_node.removing_strays);
  Batch batch;
  if (!at_node.strays.empty() && !at_node.strays_stuck) {
    at_node.removing_strays = true;
    for (const CrossConnect& stray : at_node.strays) batch.remove_ids.push_back(stray.id);
    if (at_node.batch_limit == 1) return batch;
  }

  std::vector<LightpathId>& outstanding = at_node.outstanding;
  std::ranges::sort(outstanding, {},
                    [&](LightpathId id) { return std::pair(~lightpaths_[id].priority, id); });
  outstanding.erase(std::unique(outstanding.begin(), outstanding.end()), outstanding.end());
  batch.add.reserve(2 * std::min(outstanding.size(), at_node.batch_limit));
  std::erase_if(outstanding, [&](LightpathId id) {
    return at_node.in_flight.size() < at_node.batch_limit && AddToBatch(id, node, batch);
  });
  if (at_node.in_flight.empty() && !at_node.removing_strays) at_node.batch_limit = kNoLimit;
  if (network_->SwitchesFibres(node) && !at_node.in_flight.empty()) ShareCrossConnects(node, batch);
  return batch;
}

bool Reconciler::HasUnsentAdditions(NodeId node) const {
  const auto has_unsent = [&](LightpathId id) {
    return std::ranges::any_of(EntriesAt(id, node), [](const Entry& entry) {
      return entry.wanted &&
             (entry.presence == Presence::kAbsent || entry.presence == Presence::kRemoving);
    });
  };
  // A cross-connect may be wanted again while the batch that removes it is in flight.
  return std::ranges::any_of(nodes_[node].outstanding, has_unsent) ||
         std::ranges::any_of(nodes_[node].in_flight, has_unsent);
}

bool Reconciler::AwaitsRemovals(NodeId node) const {
  return std::ranges::any_of(nodes_[node].outstanding, [&](LightpathId id) {
    return std::ranges::any_of(EntriesAt(id, node), [&](const Entry& entry) {
      return entry.presence == Presence::kAbsent &&
             IsContested(lightpaths_[id], entry.spec, Counting::kOursOnly);
    });
  });
}

// Returns false if some of the lightpath's work at the node has to wait.
bool Reconciler::AddToBatch(LightpathId id, NodeId node, Batch& batch) {
  PerLightpath& owner = lightpaths_[id];
  const std::span<Entry> entries = EntriesAt(id, node);
  const auto to_add = [](const Entry& entry) { return entry.presence == Presence::kAbsent; };
  for (const Refused& refused : owner.refusals) {
    // An old cross-connect stays for as long as its replacement is refused.
    if (refused.node == node && (refused.removal || std::ranges::any_of(entries, to_add))) {
      return true;
    }
  }

  const bool held_back = owner.suspect && IsHeldBack(owner);
  bool sent = false;
  bool waits = false;
  for (Entry& entry : entries) {
    if (!entry.wanted) {
      batch.remove_ids.push_back(IdOf(owner, entry.spec));
      SetPresence(entry, Presence::kRemoving);
      sent = true;
    } else if (to_add(entry) && !held_back && MayAdd(owner, entry.spec) &&
               !LeadsToUnread(owner, entry.spec)) {
      batch.add.push_back(Describe(owner, entry.spec));
      SetPresence(entry, Presence::kAdding);
      sent = true;
    } else if (to_add(entry)) {
      waits = true;
    }
  }
  if (sent) nodes_[node].in_flight.push_back(id);
  if (waits) waiting_.Add(node);
  return !waits;
}

bool Reconciler::MayAdd(const PerLightpath& owner, const CrossConnectSpec& spec) const {
  if (spec.at_end()) {
    const std::string& port = PortOf(owner, spec.node);
    const Sides side{spec.kind == CrossConnectSpec::Kind::kAdd,
                     spec.kind == CrossConnectSpec::Kind::kDrop};
    if (UsePort(strays(spec.node), port, side) || UsePort(foreign(spec.node), port, side)) {
      return false;
    }
  }
  if (network_->has_fibre_switches() &&
      (IsContestedBeyond(owner, spec) ||
       (network_->SwitchesFibres(spec.node) && IsFibreSwitchedElsewhere(owner, spec)))) {
    return false;
  }
  return !IsContested(owner, spec, Counting::kAll);
}

NodeId Reconciler::NextNode(const CrossConnectSpec& spec, bool downstream) const {
  if (spec.kind == (downstream ? CrossConnectSpec::Kind::kDrop : CrossConnectSpec::Kind::kAdd))
    return {};
  return downstream ? network_->head(spec.out) : network_->tail(spec.in);
}

const CrossConnectSpec* Reconciler::NextCrossConnect(const PerLightpath& owner,
                                                     const CrossConnectSpec& spec,
                                                     bool downstream) const {
  const NodeId node = NextNode(spec, downstream);
  if (!node.valid()) return nullptr;
  const Hop cell = spec.cells()[downstream ? 1 : 0];
  for (const Entry& entry : EntriesAt(owner, node)) {
    if (entry.wanted && entry.spec.cells()[downstream ? 0 : 1] == cell && entry.spec != spec) {
      return &entry.spec;
    }
  }
  return nullptr;
}

// A node that has never been read may hold anything, so no route through it is connected.
bool Reconciler::LeadsToUnread(const PerLightpath& owner, const CrossConnectSpec& spec) const {
  if (unread_ == 0) return false;
  for (const bool downstream : {false, true}) {
    for (const CrossConnectSpec* step = &spec; step != nullptr;
         step = NextCrossConnect(owner, *step, downstream)) {
      const NodeId node = NextNode(*step, downstream);
      if (node.valid() && !was_read(node)) return true;
    }
  }
  return false;
}

// Whether another signal's cross-connect may be on one of the cross-connect's channels.
bool Reconciler::IsContested(const PerLightpath& owner, const CrossConnectSpec& spec,
                             Counting counting) const {
  for (const Hop& cell : spec.cells()) {
    if (!cell.arc.valid()) continue;
    for (int channel = cell.slot.channel; channel < cell.slot.end(); ++channel) {
      int others = lit_.at(cell.arc, channel);
      if (counting == Counting::kOursOnly) others -= foreign_.at(cell.arc, channel);
      const auto is_on_it = [&](const Hop& own) {
        return own.arc == cell.arc && own.slot.Overlaps({static_cast<uint16_t>(channel), 1});
      };
      for (auto own = owner.entries.begin(); others > 0 && own != owner.entries.end(); ++own) {
        if ((is_on_it(own->spec.in_cell()) || is_on_it(own->spec.out_cell())) &&
            own->presence != Presence::kAbsent && own->spec.backward == spec.backward) {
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
bool Reconciler::IsHeldBack(PerLightpath& owner) const {
  owner.suspect = std::ranges::any_of(owner.entries, [&](const Entry& entry) {
    return entry.presence != Presence::kAbsent &&
           IsContested(owner, entry.spec, Counting::kOursOnly);
  });
  return owner.suspect;
}

bool Reconciler::Confirm(NodeId node) {
  PerNode& at_node = nodes_[node];
  bool removed = at_node.removing_strays;
  if (at_node.removing_strays) {
    CountUnowned(node, -1);
    at_node.strays.clear();
    CountUnowned(node, +1);
  }
  for (const LightpathId id : at_node.in_flight) {
    for (const Entry& entry : EntriesAt(id, node)) removed |= entry.presence == Presence::kRemoving;
  }
  if (at_node.batch_limit < kNoLimit / 2) at_node.batch_limit *= 2;
  EndBatch(node, Presence::kPresent, Presence::kAbsent);
  if (removed) WakeWaiting();
  return removed;
}

std::vector<LightpathId> Reconciler::OnUnknownOutcome(NodeId node) {
  std::vector<LightpathId> adding;
  for (const LightpathId id : nodes_[node].in_flight) {
    if (std::ranges::count(EntriesAt(id, node), Presence::kAdding, &Entry::presence) == 0) continue;
    lightpaths_[id].refusals.push_back({node, false});
    adding.push_back(id);
  }
  EndBatch(node, Presence::kUnknown, Presence::kUnknown);
  return adding;
}

std::optional<LightpathId> Reconciler::Reject(NodeId node) {
  PerNode& at_node = nodes_[node];
  const size_t parts = at_node.in_flight.size() + (at_node.removing_strays ? 1 : 0);
  std::optional<LightpathId> blamed;
  if (parts > 1) {
    at_node.batch_limit = parts / 2;
  } else if (at_node.removing_strays) {
    SetStraysStuck(node, true);
    blamed = LightpathId();
  } else if (parts == 1) {
    blamed = at_node.in_flight.front();
    for (Entry& entry : EntriesAt(*blamed, node)) {
      if (entry.presence == Presence::kRemoving && !entry.wanted) SetStuck(entry, true);
    }
    const bool removal = std::ranges::none_of(EntriesAt(*blamed, node), [](const Entry& entry) {
      return entry.presence == Presence::kAdding;
    });
    lightpaths_[*blamed].refusals.push_back({node, removal});
    progress_.Add(*blamed);
  }
  EndBatch(node, Presence::kAbsent, Presence::kPresent);
  WakeWaiting();
  return blamed;
}

void Reconciler::EndBatch(NodeId node, Presence added, Presence removed) {
  PerNode& at_node = nodes_[node];
  for (const LightpathId id : at_node.in_flight) {
    for (Entry& entry : EntriesAt(id, node)) {
      if (entry.presence == Presence::kAdding) {
        SetPresence(entry, added);
      } else if (entry.presence == Presence::kRemoving) {
        SetPresence(entry, removed);
      }
    }
    Normalise(id, node);
    // A lightpath is evaluated when its last addition is confirmed, and not once for each node.
    const auto underway = [](const Entry& e) {
      return e.wanted && e.presence == Presence::kAdding;
    };
    if (added != Presence::kPresent || std::ranges::none_of(lightpaths_[id].entries, underway)) {
      progress_.Add(id);
    }
  }
  at_node.in_flight.clear();
  at_node.removing_strays = false;
  due_.Add(node);
}

}  // namespace lightpath::reconciler

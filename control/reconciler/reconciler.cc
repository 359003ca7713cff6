// The fabric's books: what is wanted and what is present.
#include "control/reconciler/reconciler.h"

#include <algorithm>
#include <utility>

namespace lightpath {

Fabric::Fabric(const Network& network, Conditions& conditions)
    : network_(&network),
      conditions_(&conditions),
      lit_(conditions.lit),
      foreign_(conditions.foreign),
      stuck_(conditions.stuck) {
  SetNetwork(network);
}

void Fabric::SetNetwork(const Network& network) {
  network_ = &network;
  lit_.Reset(network.arc_count());
  foreign_.Reset(network.arc_count());
  stuck_.Reset(network.arc_count());
  sites_.resize(network.node_count());
  for (const NodeId node : sites_.ids()) {
    if (network.retired(node)) sites_[node] = {};
    CountUnowned(node, +1);
  }
  unread_ = std::ranges::count_if(network.nodes(), [&](NodeId node) { return !was_read(node); });
  for (const LightpathId id : tenants_.ids()) {
    std::vector<Entry>& entries = tenants_[id].entries;
    // What lingers off a smaller grid comes back as a stray at the next reading.
    const size_t dropped = std::erase_if(entries, [&](const Entry& entry) {
      return network.retired(entry.patch.node) ||
             entry.patch.slot.end() > network.grid().channels ||
             entry.patch.unit >= network.grid().channels;
    });
    if (dropped > 0) progress_.Add(id);
    Regroup(tenants_[id]);
    for (Entry& entry : entries) {
      SetPresence(entry, std::exchange(entry.presence, Presence::kAbsent));
      const bool stuck = entry.stuck;
      entry.stuck = false;
      SetStuck(entry, stuck);
    }
  }
}

// A port may have joined or left an add/drop group. Its cross-connects are the same as before.
void Fabric::Regroup(Tenant& tenant) const {
  for (Entry& entry : tenant.entries) {
    Patch& patch = entry.patch;
    if (!patch.at_end()) continue;
    const bool adds = patch.kind == Patch::Kind::kAdd;
    const LinkId group = network_->GroupAt(patch.node, PortOf(tenant, patch.node));
    (adds ? patch.in : patch.out) = Service{.add_group = group, .drop_group = group}.GroupArc(adds);
  }
  std::ranges::sort(tenant.entries, std::less<>(), &Entry::patch);
}

void Fabric::Open(LightpathId id, NodeId source, std::string source_port,
                  std::string destination_port) {
  if (id.index() >= tenants_.size()) tenants_.resize(id.index() + 1);
  tenants_[id] = {.source = source,
                  .source_port = std::move(source_port),
                  .destination_port = std::move(destination_port)};
}

void Fabric::Want(LightpathId id, std::vector<Patch> patches) {
  std::sort(patches.begin(), patches.end());
  const std::vector<Entry> before = std::move(tenants_[id].entries);
  std::vector<Entry>& after = tenants_[id].entries = {};
  after.reserve(before.size() + patches.size() - std::min(before.size(), patches.size()) / 2);

  auto old = before.begin();
  const auto give_up = [&](const Entry& entry) {
    if (entry.presence != Presence::kAbsent)
      after.push_back({entry.patch, entry.presence, false, entry.stuck});
    if (entry.wanted) MarkOutstanding(id, entry.patch.node);
  };
  for (const Patch& patch : patches) {
    for (; old != before.end() && old->patch < patch; ++old) give_up(*old);
    if (old != before.end() && old->patch == patch) {
      after.push_back({patch, old->presence, true, old->stuck});
      SetStuck(after.back(), false);
      ++old;
    } else {
      if (after.empty() || after.back().patch.node != patch.node)
        sites_[patch.node].owners.insert(id);
      after.push_back({patch, Presence::kAbsent, true});
      MarkOutstanding(id, patch.node);
    }
  }
  std::for_each(old, before.end(), give_up);
  for (const Entry& entry : before) {
    if (entry.presence == Presence::kAbsent && EntriesAt(id, entry.patch.node).empty()) {
      sites_[entry.patch.node].owners.erase(id);
    }
  }
}

void Fabric::Presume(LightpathId id) {
  for (Entry& entry : tenants_[id].entries) {
    if (entry.wanted && !was_read(entry.patch.node)) SetPresence(entry, Presence::kPresent);
  }
}

void Fabric::Close(LightpathId id) { tenants_[id] = {}; }

bool Fabric::Has(LightpathId id, const Patch& patch) const {
  const Entry* entry = Find(id, patch);
  return entry != nullptr && !entry->outstanding();
}

bool Fabric::Holds(LightpathId id, const Patch& patch) const {
  const Entry* entry = Find(id, patch);
  return entry != nullptr && entry->presence == Presence::kPresent;
}

bool Fabric::IsOnDevice(LightpathId id, const Patch& patch) const {
  return Holds(id, patch) ||
         std::ranges::count(strays(patch.node), Describe(tenants_[id], patch)) > 0;
}

bool Fabric::IsReady(LightpathId id, const Patch& patch) const {
  const Tenant& tenant = tenants_[id];
  if (const Entry* entry = Find(id, patch); entry != nullptr && entry->wanted) {
    return entry->presence == Presence::kPresent;
  }
  // A channel that the lightpath uses the other way round is freed only by the move itself.
  const auto reuses_own = [&](const Entry& entry) {
    return entry.patch.backward != patch.backward && entry.patch.Collides(patch);
  };
  return MayAdd(tenant, patch) || std::ranges::any_of(EntriesAt(id, patch.node), reuses_own);
}

bool Fabric::IsBlocked(LightpathId id, const Patch& patch) const {
  const Tenant& tenant = tenants_[id];
  for (const auto& [arc, slot, relay] : patch.cells()) {
    if (arc.valid() && conditions_->foreign.HasAny(arc, slot)) return true;
    if (arc.valid() && conditions_->stuck.HasAny(arc, slot) &&
        IsContested(tenant, patch, Counting::kAll))
      return true;
  }
  if (!patch.at_end()) return false;
  const std::string& port = PortOf(tenant, patch.node);
  const Sides side{patch.kind == Patch::Kind::kAdd, patch.kind == Patch::Kind::kDrop};
  return UsePort(foreign(patch.node), port, side) ||
         (sites_[patch.node].strays_stuck && UsePort(strays(patch.node), port, side));
}

bool Fabric::IsAdding(LightpathId id) const {
  return std::ranges::count(tenants_[id].entries, Presence::kAdding, &Entry::presence) > 0;
}

bool Fabric::IsSettled(LightpathId id) const {
  return std::ranges::none_of(tenants_[id].entries, &Entry::outstanding);
}

std::vector<NodeId> Fabric::NodesHolding(LightpathId id) const {
  std::vector<NodeId> nodes;
  for (const Entry& entry : tenants_[id].entries) {
    if (nodes.empty() || nodes.back() != entry.patch.node) nodes.push_back(entry.patch.node);
  }
  return nodes;
}

void Fabric::Forgive(LightpathId id) {
  for (const Refused& refused : std::exchange(tenants_[id].refusals, {})) {
    MarkOutstanding(id, refused.node);
  }
}

bool Fabric::UsePort(std::span<const CrossConnect> table, const std::string& port, Sides sides) {
  return std::ranges::any_of(table, [&](const CrossConnect& other) {
    return sides.Meets({other.in_port == port, other.out_port == port});
  });
}

std::span<const Fabric::Entry> Fabric::EntriesAt(const Tenant& tenant, NodeId node) {
  const std::vector<Entry>& entries = tenant.entries;
  const auto first = std::ranges::partition_point(
      entries, [&](const Entry& entry) { return entry.patch.node < node; });
  auto last = first;
  while (last != entries.end() && last->patch.node == node) ++last;
  return {first, last};
}

std::span<Fabric::Entry> Fabric::EntriesAt(LightpathId id, NodeId node) {
  const std::span<const Entry> found = std::as_const(*this).EntriesAt(id, node);
  Entry* all = tenants_[id].entries.data();
  return {all + (found.data() - all), found.size()};
}

const Fabric::Entry* Fabric::Find(LightpathId id, const Patch& patch) const {
  for (const Entry& entry : EntriesAt(id, patch.node)) {
    if (entry.patch == patch) return &entry;
  }
  return nullptr;
}

const std::string& Fabric::PortOf(const Tenant& tenant, NodeId node) {
  return node == tenant.source ? tenant.source_port : tenant.destination_port;
}

const std::string& Fabric::InPort(const Tenant& tenant, const Patch& patch,
                                  std::string& scratch) const {
  if (patch.kind == Patch::Kind::kFromRelay)
    return scratch = network_->RelayPort(patch.in_cell(), Network::Flow::kIn);
  return patch.kind == Patch::Kind::kAdd ? PortOf(tenant, patch.node)
                                         : network_->TailPort(Reverse(patch.in));
}

const std::string& Fabric::OutPort(const Tenant& tenant, const Patch& patch,
                                   std::string& scratch) const {
  if (patch.kind == Patch::Kind::kToRelay)
    return scratch = network_->RelayPort(patch.out_cell(), Network::Flow::kOut);
  return patch.kind == Patch::Kind::kDrop ? PortOf(tenant, patch.node)
                                          : network_->TailPort(patch.out);
}

Band Fabric::BandOf(const Patch& patch) const {
  return network_->SwitchesFibres(patch.node) ? kAllSpectrum : network_->grid().BandOf(patch.slot);
}

std::string Fabric::IdOf(const Tenant& tenant, const Patch& patch) const {
  std::string relay_port;  // A patch has one at most.
  return CrossConnectId(InPort(tenant, patch, relay_port), OutPort(tenant, patch, relay_port),
                        BandOf(patch));
}

CrossConnect Fabric::Describe(const Tenant& tenant, const Patch& patch) const {
  std::string relay_port;
  return {IdOf(tenant, patch), InPort(tenant, patch, relay_port),
          OutPort(tenant, patch, relay_port), BandOf(patch)};
}

void Fabric::SetPresence(Entry& entry, Presence presence) {
  const int change = static_cast<int>(presence != Presence::kAbsent) -
                     static_cast<int>(entry.presence != Presence::kAbsent);
  entry.presence = presence;
  if (change == 0) return;
  if (change < 0) SetStuck(entry, false);
  for (const Hop& cell : entry.patch.cells()) lit_.Add(cell, change);
}

void Fabric::SetStuck(Entry& entry, bool stuck) {
  if (entry.stuck == stuck) return;
  entry.stuck = stuck;
  for (const Hop& cell : entry.patch.cells()) stuck_.Add(cell, stuck ? 1 : -1);
}

// Restores the invariants after the presence of a lightpath's entries at a node has changed.
void Fabric::Tidy(LightpathId id, NodeId node) {
  std::vector<Entry>& entries = tenants_[id].entries;
  const std::span<Entry> here = EntriesAt(id, node);
  const auto first = entries.begin() + (here.data() - entries.data());
  const auto last = first + static_cast<ptrdiff_t>(here.size());
  const auto kept = std::remove_if(first, last, [](const Entry& entry) {
    return !entry.wanted && entry.presence == Presence::kAbsent;
  });
  if (kept == first) sites_[node].owners.erase(id);
  if (std::any_of(first, kept, [](const Entry& entry) { return entry.outstanding(); })) {
    MarkOutstanding(id, node);
  }
  entries.erase(kept, last);
}

void Fabric::MarkOutstanding(LightpathId id, NodeId node) {
  std::vector<LightpathId>& outstanding = sites_[node].outstanding;
  due_.Add(node);
  if (!outstanding.empty() && outstanding.back() == id) return;
  if (outstanding.size() == outstanding.capacity() && outstanding.size() > 64) {
    // Repeats would pile up without end while the node is away.
    std::ranges::sort(outstanding);
    outstanding.erase(std::unique(outstanding.begin(), outstanding.end()), outstanding.end());
    outstanding.reserve(2 * outstanding.size());
  }
  outstanding.push_back(id);
}

void Fabric::WakeWaiting() {
  while (const auto node = waiting_.Pop()) due_.Add(*node);
}

}  // namespace lightpath

// The reconciler's record of which cross-connects are wanted and which are present.
#include "control/reconciler/reconciler.h"

#include <algorithm>
#include <utility>

#include "control/base/check.h"
#include "control/base/work.h"
#include "control/network/retired.h"

namespace lightpath::reconciler {

Reconciler::Reconciler(const Network& network, Conditions& conditions)
    : network_(&network),
      conditions_(&conditions),
      lit_(conditions.lit),
      foreign_(conditions.foreign),
      stuck_(conditions.stuck) {
  SetNetwork(network, {});
}

bool Reconciler::IsAffected(LightpathId id, const Network& revised) const {
  return std::ranges::any_of(lightpaths_[id].entries, [&](const Entry& entry) {
    return IsLost(revised, entry.spec) ||
           Regrouped(revised, lightpaths_[id], entry.spec) != entry.spec;
  });
}

void Reconciler::SetNetwork(const Network& network, std::span<const LightpathId> affected) {
  for (const NodeId node : nodes_.ids()) CountUnowned(node, -1);
  for (const LightpathId id : affected) {
    for (const Entry& entry : lightpaths_[id].entries) Count(entry, -1);
  }
  network_ = &network;
  conditions_->SetNetwork(network);
  for (ChannelCounts* counts : {&lit_, &foreign_, &stuck_}) counts->Resize(network.arc_count());
  nodes_.resize(network.node_count());
  for (const NodeId node : RetiredNodes(network)) nodes_[node] = {};
  for (const NodeId node : network.nodes()) CountUnowned(node, +1);
  unread_ = std::ranges::count_if(network.nodes(), [&](NodeId node) { return !was_read(node); });
  for (const LightpathId id : affected) {
    std::vector<Entry>& entries = lightpaths_[id].entries;
    if (std::erase_if(entries, [&](const Entry& entry) { return IsLost(network, entry.spec); }) > 0)
      progress_.Add(id);
    for (Entry& entry : entries) {
      entry.spec = Regrouped(network, lightpaths_[id], entry.spec);
      Count(entry, +1);
    }
    std::ranges::sort(entries, std::less<>(), &Entry::spec);
  }
}

// A cross-connect that is off a smaller grid is forgotten. The next reading finds it as a stray.
bool Reconciler::IsLost(const Network& revised, const CrossConnectSpec& spec) {
  return revised.retired(spec.node) || spec.slot.end() > revised.grid().channels ||
         spec.unit >= revised.grid().channels;
}

// A port may have joined or left an add/drop group. Its cross-connects are the same as before.
CrossConnectSpec Reconciler::Regrouped(const Network& revised, const PerLightpath& owner,
                                       CrossConnectSpec spec) {
  if (!spec.at_end()) return spec;
  const bool adds = spec.kind == CrossConnectSpec::Kind::kAdd;
  const LinkId group = revised.GroupAt(spec.node, PortOf(owner, spec.node));
  (adds ? spec.in : spec.out) =
      SharingClass{.add_group = group, .drop_group = group}.GroupArc(adds);
  return spec;
}

void Reconciler::Count(const Entry& entry, int change) {
  for (const Hop& cell : entry.spec.cells()) {
    if (entry.presence != Presence::kAbsent) lit_.Add(cell, change);
    if (entry.stuck) stuck_.Add(cell, change);
  }
}

void Reconciler::Open(LightpathId id, NodeId source, std::string source_port,
                      std::string destination_port, uint32_t priority) {
  lightpaths_.GrowTo(id);
  lightpaths_[id] = {.source = source,
                     .priority = priority,
                     .source_port = std::move(source_port),
                     .destination_port = std::move(destination_port)};
}

void Reconciler::Want(LightpathId id, std::vector<CrossConnectSpec> specs) {
  work::Count(std::ssize(specs));
  std::sort(specs.begin(), specs.end());
  const std::vector<Entry> before = std::move(lightpaths_[id].entries);
  std::vector<Entry>& after = lightpaths_[id].entries = {};
  after.reserve(before.size() + specs.size() - std::min(before.size(), specs.size()) / 2);

  // Both lists are sorted, and are merged.
  auto old = before.begin();
  const auto give_up = [&](const Entry& entry) {
    if (entry.presence != Presence::kAbsent)
      after.push_back({entry.spec, entry.presence, false, entry.stuck});
    if (entry.wanted) MarkOutstanding(id, entry.spec.node);
  };
  for (const CrossConnectSpec& spec : specs) {
    for (; old != before.end() && old->spec < spec; ++old) give_up(*old);
    if (old != before.end() && old->spec == spec) {
      after.push_back({spec, old->presence, true, old->stuck});
      SetStuck(after.back(), false);
      ++old;
    } else {
      if (after.empty() || after.back().spec.node != spec.node) nodes_[spec.node].owners.insert(id);
      after.push_back({spec, Presence::kAbsent, true});
      MarkOutstanding(id, spec.node);
    }
  }
  std::for_each(old, before.end(), give_up);
  for (const Entry& entry : before) {
    if (entry.presence == Presence::kAbsent && EntriesAt(id, entry.spec.node).empty()) {
      nodes_[entry.spec.node].owners.erase(id);
    }
  }
}

void Reconciler::Presume(LightpathId id) {
  for (Entry& entry : lightpaths_[id].entries) {
    if (entry.wanted && !was_read(entry.spec.node)) SetPresence(entry, Presence::kPresent);
  }
}

void Reconciler::Close(LightpathId id) {
  LP_CHECK(lightpaths_[id].entries.empty());
  lightpaths_[id] = {};
}

bool Reconciler::Has(LightpathId id, const CrossConnectSpec& spec) const {
  const Entry* entry = Find(id, spec);
  return entry != nullptr && !entry->outstanding();
}

bool Reconciler::Holds(LightpathId id, const CrossConnectSpec& spec) const {
  const Entry* entry = Find(id, spec);
  return entry != nullptr && entry->presence == Presence::kPresent;
}

bool Reconciler::IsOnDevice(LightpathId id, const CrossConnectSpec& spec) const {
  return Holds(id, spec) ||
         std::ranges::count(strays(spec.node), Describe(lightpaths_[id], spec)) > 0;
}

bool Reconciler::IsReady(LightpathId id, const CrossConnectSpec& spec) const {
  const PerLightpath& owner = lightpaths_[id];
  if (const Entry* entry = Find(id, spec); entry != nullptr && entry->wanted) {
    return entry->presence == Presence::kPresent;
  }
  // If the old route uses the channel in the opposite direction, only the switch itself frees it,
  // so there is no point in waiting.
  const auto reuses_own = [&](const Entry& entry) {
    return entry.spec.backward != spec.backward && entry.spec.Collides(spec);
  };
  return MayAdd(owner, spec) || std::ranges::any_of(EntriesAt(id, spec.node), reuses_own);
}

bool Reconciler::IsBlocked(LightpathId id, const CrossConnectSpec& spec) const {
  const PerLightpath& owner = lightpaths_[id];
  for (const auto& [arc, slot, relay] : spec.cells()) {
    if (arc.valid() && conditions_->foreign.HasAny(arc, slot)) return true;
    if (arc.valid() && conditions_->stuck.HasAny(arc, slot) &&
        IsContested(owner, spec, Counting::kAll))
      return true;
  }
  if (!spec.at_end()) return false;
  const std::string& port = PortOf(owner, spec.node);
  const Sides side{spec.kind == CrossConnectSpec::Kind::kAdd,
                   spec.kind == CrossConnectSpec::Kind::kDrop};
  return UsePort(foreign(spec.node), port, side) ||
         (nodes_[spec.node].strays_stuck && UsePort(strays(spec.node), port, side));
}

bool Reconciler::IsAdding(LightpathId id) const {
  return std::ranges::count(lightpaths_[id].entries, Presence::kAdding, &Entry::presence) > 0;
}

bool Reconciler::IsSettled(LightpathId id) const {
  return std::ranges::none_of(lightpaths_[id].entries, &Entry::outstanding);
}

std::vector<NodeId> Reconciler::NodesHolding(LightpathId id) const {
  std::vector<NodeId> nodes;
  for (const Entry& entry : lightpaths_[id].entries) {
    if (nodes.empty() || nodes.back() != entry.spec.node) nodes.push_back(entry.spec.node);
  }
  return nodes;
}

void Reconciler::ClearRefusals(LightpathId id) {
  for (const Refused& refused : std::exchange(lightpaths_[id].refusals, {})) {
    MarkOutstanding(id, refused.node);
  }
}

bool Reconciler::UsePort(std::span<const CrossConnect> table, const std::string& port,
                         Sides sides) {
  return std::ranges::any_of(table, [&](const CrossConnect& other) {
    return sides.Meets({other.in_port == port, other.out_port == port});
  });
}

std::span<const Reconciler::Entry> Reconciler::EntriesAt(const PerLightpath& owner, NodeId node) {
  const std::vector<Entry>& entries = owner.entries;
  const auto first = std::ranges::partition_point(
      entries, [&](const Entry& entry) { return entry.spec.node < node; });
  auto last = first;
  while (last != entries.end() && last->spec.node == node) ++last;
  return {first, last};
}

std::span<Reconciler::Entry> Reconciler::EntriesAt(LightpathId id, NodeId node) {
  const std::span<const Entry> found = std::as_const(*this).EntriesAt(id, node);
  Entry* all = lightpaths_[id].entries.data();
  return {all + (found.data() - all), found.size()};
}

const Reconciler::Entry* Reconciler::Find(LightpathId id, const CrossConnectSpec& spec) const {
  for (const Entry& entry : EntriesAt(id, spec.node)) {
    if (entry.spec == spec) return &entry;
  }
  return nullptr;
}

const std::string& Reconciler::PortOf(const PerLightpath& owner, NodeId node) {
  return node == owner.source ? owner.source_port : owner.destination_port;
}

const std::string& Reconciler::InPort(const PerLightpath& owner, const CrossConnectSpec& spec,
                                      std::string& scratch) const {
  if (spec.kind == CrossConnectSpec::Kind::kFromRelay)
    return scratch = network_->RelayPort(spec.in_cell(), Network::Flow::kIn);
  return spec.kind == CrossConnectSpec::Kind::kAdd ? PortOf(owner, spec.node)
                                                   : network_->TailPort(Reverse(spec.in));
}

const std::string& Reconciler::OutPort(const PerLightpath& owner, const CrossConnectSpec& spec,
                                       std::string& scratch) const {
  if (spec.kind == CrossConnectSpec::Kind::kToRelay)
    return scratch = network_->RelayPort(spec.out_cell(), Network::Flow::kOut);
  return spec.kind == CrossConnectSpec::Kind::kDrop ? PortOf(owner, spec.node)
                                                    : network_->TailPort(spec.out);
}

Band Reconciler::BandOf(const CrossConnectSpec& spec) const {
  return network_->SwitchesFibres(spec.node) ? kAllSpectrum : network_->grid().BandOf(spec.slot);
}

std::string Reconciler::IdOf(const PerLightpath& owner, const CrossConnectSpec& spec) const {
  std::string relay_port;  // A cross-connect has one at most.
  return CrossConnectId(InPort(owner, spec, relay_port), OutPort(owner, spec, relay_port),
                        BandOf(spec));
}

CrossConnect Reconciler::Describe(const PerLightpath& owner, const CrossConnectSpec& spec) const {
  std::string relay_port;
  return {IdOf(owner, spec), InPort(owner, spec, relay_port), OutPort(owner, spec, relay_port),
          BandOf(spec)};
}

void Reconciler::SetPresence(Entry& entry, Presence presence) {
  const int change = static_cast<int>(presence != Presence::kAbsent) -
                     static_cast<int>(entry.presence != Presence::kAbsent);
  entry.presence = presence;
  if (change == 0) return;
  if (change < 0) SetStuck(entry, false);
  for (const Hop& cell : entry.spec.cells()) lit_.Add(cell, change);
}

void Reconciler::SetStuck(Entry& entry, bool stuck) {
  if (entry.stuck == stuck) return;
  entry.stuck = stuck;
  for (const Hop& cell : entry.spec.cells()) stuck_.Add(cell, stuck ? 1 : -1);
}

// Drops finished entries, and updates the node's lists, after the presence of a lightpath's entries
// at a node has changed.
void Reconciler::Normalise(LightpathId id, NodeId node) {
  std::vector<Entry>& entries = lightpaths_[id].entries;
  const std::span<Entry> here = EntriesAt(id, node);
  const auto first = entries.begin() + (here.data() - entries.data());
  const auto last = first + static_cast<ptrdiff_t>(here.size());
  const auto kept = std::remove_if(first, last, [](const Entry& entry) {
    return !entry.wanted && entry.presence == Presence::kAbsent;
  });
  if (kept == first) nodes_[node].owners.erase(id);
  if (std::any_of(first, kept, [](const Entry& entry) { return entry.outstanding(); })) {
    MarkOutstanding(id, node);
  }
  entries.erase(kept, last);
}

void Reconciler::MarkOutstanding(LightpathId id, NodeId node) {
  std::vector<LightpathId>& outstanding = nodes_[node].outstanding;
  due_.Add(node);
  if (!outstanding.empty() && outstanding.back() == id) return;
  if (outstanding.size() == outstanding.capacity() && outstanding.size() > 64) {
    // Repeats would pile up without end while the node is unreachable.
    std::ranges::sort(outstanding);
    outstanding.erase(std::unique(outstanding.begin(), outstanding.end()), outstanding.end());
    outstanding.reserve(2 * outstanding.size());
  }
  outstanding.push_back(id);
}

void Reconciler::WakeWaiting() {
  while (const auto node = waiting_.Pop()) due_.Add(*node);
}

}  // namespace lightpath::reconciler

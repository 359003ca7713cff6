#include "hal/emulator/plant.h"

#include <algorithm>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath {
namespace {

// Whether the node has the same equipment, and the same fibres at the same ports.
bool IsSameSwitch(const Network& a, NodeId in_a, const Network& b, NodeId in_b) {
  const auto is_same = [&](ArcId of_a, ArcId of_b) {
    return of_a == of_b && a.TailPort(of_a) == b.TailPort(of_b) &&
           a.link(LinkOf(of_a)).name == b.link(LinkOf(of_b)).name;
  };
  return a.has_transponders() == b.has_transponders() && a.node(in_a) == b.node(in_b) &&
         std::ranges::equal(a.ArcsFrom(in_a), b.ArcsFrom(in_b), is_same);
}

}  // namespace

EmulatedPlant::EmulatedPlant(std::shared_ptr<const Network> network)
    : network_(std::move(network)), switches_(network_->node_count()) {
  KeepTunings(*network_);
}

std::vector<std::string> EmulatedPlant::SetNetwork(std::shared_ptr<const Network> network) {
  const std::shared_ptr<const Network> previous = std::exchange(network_, std::move(network));
  auto before = std::exchange(switches_, IdVector<NodeId, Switch>(network_->node_count()));
  std::vector<std::string> changed;
  IdVector<NodeId, uint8_t> known(network_->node_count());
  for (const NodeId old : previous->nodes()) {
    const NodeId node = network_->FindNode(previous->node(old).name);
    if (node.valid()) known[node] = 1;
    if (node.valid() && IsSameSwitch(*previous, old, *network_, node)) {
      switches_[node] = std::move(before[old]);
      continue;
    }
    changed.push_back(previous->node(old).name);
    if (!node.valid()) continue;
    // A cross-connect is dropped if it now collides, on a port that has become a line port.
    for (auto& [id, cross_connect] : before[old].table) Add(node, cross_connect).IgnoreError();
  }
  for (const NodeId node : network_->nodes()) {
    if (known[node] == 0) changed.push_back(network_->node(node).name);
  }
  absl::erase_if(cut_, [&](const std::string& link) { return !network_->FindLink(link).valid(); });
  absl::erase_if(impaired_,
                 [&](const auto& entry) { return !network_->FindLink(entry.first).valid(); });
  KeepTunings(*previous);
  return changed;
}

// The emulator accepts add/drop ports of any name, so it lists none.
absl::StatusOr<Inventory> EmulatedPlant::Describe(const std::string& node) const {
  LP_ASSIGN_OR_RETURN(const NodeId id, network_->NodeNamed(node));
  Inventory inventory{.kind = "emulator", .name = node, .limits = network_->node(id).limits};
  inventory.line_ports.emplace();
  for (const ArcId arc : network_->ArcsFrom(id)) {
    inventory.line_ports->push_back({network_->TailPort(arc)});
  }
  return inventory;
}

absl::StatusOr<std::vector<CrossConnect>> EmulatedPlant::Read(const std::string& node) const {
  LP_ASSIGN_OR_RETURN(const NodeId id, network_->NodeNamed(node));
  std::vector<CrossConnect> table;
  table.reserve(switches_[id].table.size());
  for (const auto& [key, cross_connect] : switches_[id].table) table.push_back(cross_connect);
  return table;
}

absl::Status EmulatedPlant::Apply(const std::string& node, Batch batch) {
  LP_ASSIGN_OR_RETURN(const NodeId id, network_->NodeNamed(node));
  const auto& table = switches_[id].table;
  std::vector<CrossConnect> removed;
  for (const std::string& key : batch.remove_ids) {
    if (table.contains(key)) removed.push_back(Remove(id, key));
  }
  std::vector<std::string> added;
  for (CrossConnect& cross_connect : batch.add) {
    const auto existing = table.find(cross_connect.id);
    if (existing != table.end() && existing->second == cross_connect) continue;
    std::string key = cross_connect.id;
    if (absl::Status result = Add(id, std::move(cross_connect)); !result.ok()) {
      for (const std::string& undone : added) Remove(id, undone);
      for (CrossConnect& restored : removed) Add(id, std::move(restored)).IgnoreError();
      return result;
    }
    added.push_back(std::move(key));
  }
  return absl::OkStatus();
}

absl::Status EmulatedPlant::Wipe(const std::string& node) {
  LP_ASSIGN_OR_RETURN(const NodeId id, network_->NodeNamed(node));
  switches_[id] = {};
  return absl::OkStatus();
}

absl::Status EmulatedPlant::SetCut(const std::vector<std::string>& links, bool cut) {
  for (const std::string& link : links) LP_RETURN_IF_ERROR(network_->LinkNamed(link).status());
  for (const std::string& link : links) {
    if (cut) {
      cut_.insert(link);
    } else {
      cut_.erase(link);
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<std::vector<std::string>> EmulatedPlant::DarkPorts(const std::string& node) const {
  LP_ASSIGN_OR_RETURN(const NodeId id, network_->NodeNamed(node));
  std::vector<std::string> ports;
  for (const ArcId arc : network_->ArcsFrom(id)) {
    if (cut_.contains(network_->link(LinkOf(arc)).name)) ports.push_back(network_->TailPort(arc));
  }
  return ports;
}

absl::StatusOr<std::vector<Beam>> EmulatedPlant::Trace(const std::string& node,
                                                       const std::string& port) const {
  LP_ASSIGN_OR_RETURN(const NodeId id, network_->NodeNamed(node));
  if (network_->ArcAtPort(id, port).valid()) {
    return Invalid("{} is a line port; light is traced from an add port", Quoted(port));
  }
  if (network_->RelayAtPort(id, port).valid()) {
    return Invalid("{} is the port of a regenerator or converter; light is traced from an add port",
                   Quoted(port));
  }
  std::vector<Beam> beams;
  for (const auto& [key, cross_connect] : switches_[id].table) {
    if (cross_connect.in_port != port) continue;
    for (const Band band : BandsSent(id, cross_connect))
      beams.push_back(Follow(id, cross_connect, band));
  }
  std::ranges::sort(beams, {}, &Beam::links);
  return beams;
}

std::array<ArcId, 2> EmulatedPlant::ArcsOf(NodeId node, const CrossConnect& cross_connect) const {
  const ArcId away_from_input = network_->ArcAtPort(node, cross_connect.in_port);
  return {away_from_input.valid() ? Reverse(away_from_input) : ArcId(),
          network_->ArcAtPort(node, cross_connect.out_port)};
}

const CrossConnect* EmulatedPlant::Overlapping(const Switch& at, ArcId arc, Band band) {
  const auto spectrum = at.by_arc.find(arc);
  if (spectrum == at.by_arc.end()) return nullptr;
  const auto above = spectrum->second.lower_bound(band.upper_mhz);
  if (above == spectrum->second.begin()) return nullptr;
  const CrossConnect* candidate = std::prev(above)->second;
  return candidate->band.Overlaps(band) ? candidate : nullptr;
}

absl::Status EmulatedPlant::CheckEquipment(NodeId node, const CrossConnect& added) const {
  for (const auto side : {&CrossConnect::in_port, &CrossConnect::out_port}) {
    const std::string& port = added.*side;
    const LinkId group = network_->GroupAt(node, port);
    const bool is_relay = network_->RelayAtPort(node, port).valid();
    if (!group.valid() && !is_relay) continue;
    for (const auto& [id, other] : switches_[node].table) {
      const bool collides = is_relay ? other.*side == port
                                     : other.*side != port && other.band.Overlaps(added.band) &&
                                           network_->GroupAt(node, other.*side) == group;
      if (!collides) continue;
      return absl::FailedPreconditionError(
          fmt::format("cross-connect {} collides with {} {} {}", Quoted(added.id), Quoted(id),
                      is_relay ? "at port" : "in the add/drop group of port", Quoted(port)));
    }
  }
  return absl::OkStatus();
}

absl::Status EmulatedPlant::CheckLimits(NodeId node, const CrossConnect& added) const {
  if (network_->SwitchesFibres(node) && added.band != kAllSpectrum) {
    return absl::FailedPreconditionError(
        fmt::format("cross-connect {} is not of a whole fibre", Quoted(added.id)));
  }
  for (const auto side : {&CrossConnect::in_port, &CrossConnect::out_port}) {
    if (network_->ArcAtPort(node, added.*side).valid()) continue;
    for (const auto& [id, other] : switches_[node].table) {
      if (other.*side != added.*side) continue;
      return absl::FailedPreconditionError(
          fmt::format("cross-connect {} collides with {} at port {}", Quoted(added.id), Quoted(id),
                      Quoted(added.*side)));
    }
  }
  return absl::OkStatus();
}

bool EmulatedPlant::CanShift(Relay relay, Band from, Band to) const {
  const uint64_t range = network_->resource(relay.shelf()).range * network_->grid().step_mhz;
  const auto [low, high] = std::minmax(from.lower_mhz, to.lower_mhz);
  const auto width = [](Band band) { return band.upper_mhz - band.lower_mhz; };
  return high - low <= range && width(to) == width(from);
}

// The cross-connect that carries the light on from a relay. Null if there is none, or if the relay
// cannot shift the light to its band.
const CrossConnect* EmulatedPlant::BeyondRelay(NodeId node, const CrossConnect& into) const {
  const Relay relay = network_->RelayAtPort(node, into.out_port);
  for (const auto& [id, onward] : switches_[node].table) {
    if (onward.in_port == into.out_port || network_->RelayAtPort(node, onward.in_port) != relay)
      continue;
    return CanShift(relay, into.band, onward.band) ? &onward : nullptr;
  }
  return nullptr;
}

absl::Status EmulatedPlant::Add(NodeId node, CrossConnect cross_connect) {
  const Band band = cross_connect.band;
  if (cross_connect.id.empty() || cross_connect.in_port.empty() || cross_connect.out_port.empty() ||
      band.lower_mhz >= band.upper_mhz) {
    return Invalid("cross-connect {} needs an id, two ports and a band", Quoted(cross_connect.id));
  }
  Switch& at = switches_[node];
  const std::array<ArcId, 2> arcs = ArcsOf(node, cross_connect);
  for (const ArcId arc : arcs) {
    if (const CrossConnect* other = Overlapping(at, arc, band)) {
      return absl::FailedPreconditionError(
          fmt::format("cross-connect {} collides with {} on link {}", Quoted(cross_connect.id),
                      Quoted(other->id), Quoted(network_->link(LinkOf(arc)).name)));
    }
  }
  if (network_->has_node_resources()) LP_RETURN_IF_ERROR(CheckEquipment(node, cross_connect));
  if (!network_->node(node).limits.can_bridge())
    LP_RETURN_IF_ERROR(CheckLimits(node, cross_connect));
  const auto [entry, fresh] = at.table.try_emplace(cross_connect.id);
  if (!fresh) {
    return absl::FailedPreconditionError(fmt::format("id {} is in use", Quoted(cross_connect.id)));
  }
  entry->second = std::move(cross_connect);
  for (const ArcId arc : arcs) {
    if (arc.valid()) at.by_arc[arc][band.lower_mhz] = &entry->second;
  }
  if (network_->has_transponders() && !arcs[1].valid()) {
    at.by_drop_port[entry->second.out_port].push_back(&entry->second);
  }
  return absl::OkStatus();
}

CrossConnect EmulatedPlant::Remove(NodeId node, const std::string& id) {
  Switch& at = switches_[node];
  const auto entry = at.table.find(id);
  if (const auto drops = at.by_drop_port.find(entry->second.out_port);
      drops != at.by_drop_port.end()) {
    std::erase(drops->second, &entry->second);
    if (drops->second.empty()) at.by_drop_port.erase(drops);
  }
  CrossConnect removed = std::move(at.table.extract(entry).mapped());
  for (const ArcId arc : ArcsOf(node, removed)) {
    if (arc.valid()) at.by_arc[arc].erase(removed.band.lower_mhz);
  }
  return removed;
}

// The bands that enter at an add port. A switch of whole fibres does not know them, so they are
// taken to be those that the first filtering node on the way passes.
std::vector<Band> EmulatedPlant::BandsSent(NodeId node, const CrossConnect& first) const {
  if (first.band != kAllSpectrum) return {first.band};
  const Beam whole = Follow(node, first, kAllSpectrum);
  std::vector<Band> bands;
  if (whole.fate == Beam::Fate::kBlocked && !whole.links.empty()) {
    const NodeId at = network_->FindNode(whole.node);
    const ArcId arc = Reverse(network_->ArcFrom(at, network_->FindLink(whole.links.back())));
    if (const auto filters = switches_[at].by_arc.find(arc);
        filters != switches_[at].by_arc.end()) {
      for (const auto& [lower, filter] : filters->second) bands.push_back(filter->band);
    }
  }
  if (bands.empty()) bands.push_back(kAllSpectrum);
  return bands;
}

// No two cross-connects feed the same channel, so light from an add port cannot enter a loop.
Beam EmulatedPlant::Follow(NodeId node, const CrossConnect& first, Band sent) const {
  Beam beam{.band = sent, .last_band = sent};
  for (const CrossConnect* step = &first;;) {
    beam.node = network_->node(node).name;
    if (step == nullptr) return beam;
    if (const Relay relay = network_->RelayAtPort(node, step->out_port); relay.valid()) {
      step = BeyondRelay(node, *step);
      if (step == nullptr) return beam;
      beam.last_band = step->band;
      beam.relays.push_back(fmt::format("{} at {}", network_->NameOf(relay), beam.node));
      continue;
    }
    const ArcId arc = network_->ArcAtPort(node, step->out_port);
    if (!arc.valid()) {
      beam.fate = Beam::Fate::kReceived;
      beam.port = step->out_port;
      beam.receiver = ReceiverOfBeam(node, *step, beam.last_band);
      return beam;
    }
    beam.links.push_back(network_->link(LinkOf(arc)).name);
    if (cut_.contains(beam.links.back())) {
      beam.fate = Beam::Fate::kCut;
      return beam;
    }
    node = network_->head(arc);
    step = Overlapping(switches_[node], arc, beam.last_band);
    // A filter narrower than the signal spoils it.
    if (step != nullptr && (step->band.lower_mhz > beam.last_band.lower_mhz ||
                            step->band.upper_mhz < beam.last_band.upper_mhz)) {
      step = nullptr;
    }
  }
}

}  // namespace lightpath

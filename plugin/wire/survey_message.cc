#include "plugin/wire/survey_message.h"

#include <array>
#include <utility>

#include "config/network_message.h"
#include "plugin/wire/lightpath_message.h"

namespace lightpath::wire {
namespace {

using Blocks = google::protobuf::RepeatedPtrField<v1::SpectrumBlock>;
using Layers = std::vector<std::pair<v1::SpectrumBlock::Use, const ChannelMap*>>;

constexpr std::array<std::pair<v1::SpectrumBlock::Use, ReservationKind>, kReservationKinds> kUses =
    {{
        {v1::SpectrumBlock::PROTECTING, ReservationKind::kActivated},
        {v1::SpectrumBlock::WORKING, ReservationKind::kExclusive},
        {v1::SpectrumBlock::PREEMPTIBLE, ReservationKind::kExtraTraffic},
        {v1::SpectrumBlock::DEDICATED_BACKUP, ReservationKind::kDedicated},
        {v1::SpectrumBlock::SHARED_BACKUP, ReservationKind::kShared},
    }};

// The uses of spectrum, in order of precedence. A channel with several is shown with the first.
Layers LayersOf(const migration::HeldSpectrum& spectrum, const engine::NetworkView* view) {
  Layers layers{{v1::SpectrumBlock::RESERVED, &spectrum.network->reserved()}};
  if (view != nullptr) layers.emplace_back(v1::SpectrumBlock::FOREIGN, &view->foreign);
  for (const auto& [use, kind] : kUses)
    layers.emplace_back(use, &spectrum.held[static_cast<size_t>(kind)]);
  if (view != nullptr) layers.emplace_back(v1::SpectrumBlock::RELEASING, &view->lit);
  return layers;
}

void FillBlocks(Blocks& blocks, const Layers& layers, const Grid& grid, ArcId arc) {
  v1::SpectrumBlock* last = nullptr;
  for (int channel = 0; channel < grid.channels; ++channel) {
    const Slot slot{static_cast<uint16_t>(channel), 1};
    const auto layer = std::ranges::find_if(
        layers, [&](const auto& candidate) { return candidate.second->HasAny(arc, slot); });
    if (layer == layers.end()) {
      last = nullptr;
      continue;
    }
    if (last == nullptr || last->use() != layer->first) {
      last = blocks.Add();
      last->set_channel(channel);
      last->set_use(layer->first);
      last->set_lower_mhz(grid.BandOf(slot).lower_mhz);
    }
    last->set_width(last->width() + 1);
    last->set_upper_mhz(grid.BandOf(slot).upper_mhz);
  }
}

void FillBlocks(v1::LinkStatus& status, const Layers& layers, const Grid& grid, LinkId link) {
  FillBlocks(*status.mutable_a_to_b(), layers, grid, ForwardArc(link));
  FillBlocks(*status.mutable_b_to_a(), layers, grid, Reverse(ForwardArc(link)));
}

}  // namespace

std::vector<Word> FreeChannels(const engine::NetworkView& view, LinkId link) {
  const ArcId arc = ForwardArc(link);
  std::vector<Word> free(view.lit.words(), ~Word{0});
  for (const auto& [use, map] : LayersOf(view, &view)) {
    for (size_t i = 0; i < free.size(); ++i) free[i] &= ~((*map)[arc][i] | (*map)[Reverse(arc)][i]);
  }
  return free;
}

void Fill(v1::GetNetworkResponse& message, const engine::NetworkView& view, bool with_spectrum) {
  const Network& network = *view.network;
  *message.mutable_network() = MessageOf(network);
  for (const NodeId id : network.nodes()) {
    const engine::NodeView& node = view.nodes[id];
    v1::NodeStatus& status = *message.add_nodes();
    status.set_name(network.node(id).name);
    status.set_reachable(node.reachable);
    status.set_problem(node.problem);
    status.mutable_reporters()->Assign(node.reporters.begin(), node.reporters.end());
    status.set_add_drop_ports_used(node.ports_used);
    for (const CrossConnect& other : node.foreign) {
      v1::CrossConnect& entry = *status.add_foreign_cross_connects();
      entry.set_id(other.id);
      entry.set_in_port(other.in_port);
      entry.set_out_port(other.out_port);
      entry.set_lower_mhz(other.band.lower_mhz);
      entry.set_upper_mhz(other.band.upper_mhz);
    }
  }
  for (const TransponderId id : network.transponders()) {
    const engine::TransponderView& transponder = view.transponders[id];
    v1::TransponderStatus& status = *message.add_transponders();
    status.set_name(network.transponder(id).name);
    status.set_reachable(transponder.reachable);
    status.set_problem(transponder.problem);
    for (const engine::TransceiverView& port : transponder.ports)
      Fill(*status.add_ports(), network, port);
  }
  const Layers layers = LayersOf(view, &view);
  for (const LinkId id : network.links()) {
    const engine::LinkView& link = view.links[id];
    v1::LinkStatus& status = *message.add_links();
    status.set_name(network.link(id).name);
    status.set_up(link.up);
    status.mutable_reporters()->Assign(link.reporters.begin(), link.reporters.end());
    for (const NodeId node : link.alarmed) status.add_alarmed_nodes(network.node(node).name);
    status.set_free_channels(Count(FreeChannels(view, id)));
    status.set_drained(link.drained);
    status.set_flapping(link.flapping);
    if (with_spectrum) FillBlocks(status, layers, network.grid(), id);
  }
}

void Fill(LinkStatuses& links, const migration::HeldSpectrum& spectrum) {
  const Layers layers = LayersOf(spectrum, nullptr);
  for (const LinkId id : spectrum.network->links()) {
    v1::LinkStatus& status = *links.Add();
    status.set_name(spectrum.network->link(id).name);
    FillBlocks(status, layers, spectrum.network->grid(), id);
  }
}

std::shared_ptr<const migration::HeldSpectrum> SpectrumOf(
    const std::shared_ptr<const Network>& network, const LinkStatuses& links) {
  if (links.empty()) return nullptr;
  auto spectrum = std::make_shared<migration::HeldSpectrum>(migration::HeldSpectrum{network});
  spectrum->held.fill(network->NewChannelMap());
  const auto mark = [&](ArcId arc, const Blocks& blocks) {
    for (const v1::SpectrumBlock& block : blocks) {
      const Slot slot = network->grid().Covering({block.lower_mhz(), block.upper_mhz()});
      for (const auto& [use, kind] : kUses) {
        if (use == block.use()) spectrum->held[static_cast<size_t>(kind)].Add(arc, slot);
      }
    }
  };
  for (const v1::LinkStatus& status : links) {
    const LinkId link = network->FindLink(status.name());
    if (!link.valid()) continue;
    mark(ForwardArc(link), status.a_to_b());
    mark(Reverse(ForwardArc(link)), status.b_to_a());
  }
  return spectrum;
}

}  // namespace lightpath::wire

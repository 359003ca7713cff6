#include "plugin/wire/survey_message.h"

#include <array>
#include <bit>
#include <utility>

#include "config/network_message.h"

namespace lightpath {
namespace {

using Blocks = google::protobuf::RepeatedPtrField<v1::SpectrumBlock>;
using Layers = std::array<std::pair<v1::SpectrumBlock::Use, const ChannelMap*>, 8>;

// A channel is shown as the first of these that it is in.
Layers LayersOf(const NetworkView& view) {
  const auto held = [&](Tenure tenure) { return &view.held[static_cast<size_t>(tenure)]; };
  return {{{v1::SpectrumBlock::RESERVED, &view.network->reserved()},
           {v1::SpectrumBlock::FOREIGN, &view.foreign},
           {v1::SpectrumBlock::PROTECTING, held(Tenure::kEngaged)},
           {v1::SpectrumBlock::WORKING, held(Tenure::kExclusive)},
           {v1::SpectrumBlock::PREEMPTIBLE, held(Tenure::kBorrowed)},
           {v1::SpectrumBlock::DEDICATED_BACKUP, held(Tenure::kDedicated)},
           {v1::SpectrumBlock::SHARED_BACKUP, held(Tenure::kShared)},
           {v1::SpectrumBlock::RELEASING, &view.lit}}};
}

void FillBlocks(Blocks& blocks, const Layers& layers, const Grid& grid, ArcId arc) {
  v1::SpectrumBlock* last = nullptr;
  for (int channel = 0; channel < grid.channels; ++channel) {
    const Slot slot{static_cast<uint16_t>(channel), 1};
    const auto* const layer = std::ranges::find_if(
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

int FreeChannels(const Layers& layers, ArcId arc) {
  int free = 0;
  for (size_t i = 0; i < layers.front().second->words(); ++i) {
    Word taken = 0;
    for (const auto& [use, map] : layers) taken |= (*map)[arc][i] | (*map)[Reverse(arc)][i];
    free += std::popcount(~taken);
  }
  return free;
}

}  // namespace

void Fill(v1::GetNetworkResponse& message, const NetworkView& view, bool with_spectrum) {
  const Network& network = *view.network;
  *message.mutable_network() = MessageOf(network);
  for (const NodeId id : network.nodes()) {
    const NodeView& node = view.nodes[id];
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
  const Layers layers = LayersOf(view);
  for (const LinkId id : network.links()) {
    const LinkView& link = view.links[id];
    v1::LinkStatus& status = *message.add_links();
    status.set_name(network.link(id).name);
    status.set_up(link.up);
    status.mutable_reporters()->Assign(link.reporters.begin(), link.reporters.end());
    for (const NodeId node : link.alarmed) status.add_alarmed_nodes(network.node(node).name);
    status.set_free_channels(FreeChannels(layers, ForwardArc(id)));
    if (!with_spectrum) continue;
    FillBlocks(*status.mutable_a_to_b(), layers, network.grid(), ForwardArc(id));
    FillBlocks(*status.mutable_b_to_a(), layers, network.grid(), Reverse(ForwardArc(id)));
  }
}

}  // namespace lightpath

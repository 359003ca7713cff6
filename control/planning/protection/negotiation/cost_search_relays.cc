// The costs of what a route takes at nodes: channels of add/drop groups, and relays.
#include <algorithm>
#include <vector>

#include "control/planning/protection/negotiation/cost_search.h"

namespace lightpath::planning::protection {

// Adds what it costs to start or end on each channel.
void CostSearch::AddEndCosts(routing::End end, Block* row) {
  if (const ArcId group = demand_->sharing.GroupArc(end == routing::End::kSource); group.valid()) {
    AddRow(Costs(group), blocks_, row);
  }
  if (demand_->centre_mhz == 0 && !end_slot_) return;
  const std::optional<Slot> fixed =
      end_slot_ ? end_slot_ : network_.grid().Around(demand_->centre_mhz, width_);
  for (size_t lane = 0; lane < blocks_ * kLanes; ++lane) {
    if (!fixed || fixed->width != width_ || lane != fixed->channel) At(row, lane) = kUnreached;
  }
}

int CostSearch::EndCost(routing::End end, uint16_t channel) {
  if (demand_->centre_mhz == 0 && !end_slot_ &&
      !demand_->sharing.GroupArc(end == routing::End::kSource).valid())
    return 0;
  Block* row = Distances(demand_->source);
  std::fill_n(row, blocks_, Block());
  AddEndCosts(end, row);
  return At(row, channel);
}

const Block* CostSearch::RelayCosts(LinkId shelf) {
  ComputeRowCosts(occupancy_.RowOf(ForwardArc(shelf)), occupancy_.blocks(), scratch_.data());
  return scratch_.data();
}

Relay CostSearch::CheapestLike(Relay relay, NodeId node) {
  int least = kUnreached;
  for (const LinkId shelf : network_.ShelvesAt(node)) {
    if (network_.resource(shelf).kind != network_.resource(relay.shelf()).kind) continue;
    const Block* costs = RelayCosts(shelf);
    for (int unit = 0; unit < network_.resource(shelf).count; ++unit) {
      const bool own = Relay(shelf, unit) == relay;
      if (At(costs, unit) > least || (At(costs, unit) == least && !own)) continue;
      least = At(costs, unit);
      relay = Relay(shelf, unit);
    }
  }
  return relay;
}

// Dynamic programming over the segments between relays.
int CostSearch::AssignChannelsWithRelays(Route& route) {
  // For each segment and channel, the least cost up to the segment's end if it is on that channel.
  std::vector<std::vector<Block>> segments;
  const auto nearby = [&](const std::vector<Block>& costs, int channel, Relay relay) {
    const int range = network_.resource(relay.shelf()).range;
    int best = channel;
    for (int other = std::max(0, channel - range); other < std::min(channels_, channel + range + 1);
         ++other) {
      if (At(costs, other) < At(costs, best)) best = other;
    }
    return static_cast<uint16_t>(best);
  };
  AddEndCosts(routing::End::kSource, segments.emplace_back(blocks_).data());
  for (Hop& hop : route) {
    if (hop.relay.valid()) {
      hop.relay = CheapestLike(hop.relay, network_.tail(hop.arc));
      const std::vector<Block>& before = segments.back();
      std::vector<Block> after(blocks_);
      const bool full_range = network_.resource(hop.relay.shelf()).range >= channels_;
      for (int channel = 0; channel < channels_; ++channel) {
        At(after, channel) = full_range && channel > 0
                                 ? At(after, 0)
                                 : At(before, nearby(before, channel, hop.relay));
      }
      segments.push_back(std::move(after));
      steps_ += channels_;
    }
    AddRow(Step(hop.arc), blocks_, segments.back().data());
  }
  AddEndCosts(routing::End::kDestination, segments.back().data());
  if (LeastOf(segments.back().data(), blocks_) == kUnreached) return kUnreached;

  uint16_t channel = Cheapest(segments.back().data());
  for (size_t i = route.size(); i-- > 0;) {
    route[i].slot.channel = channel;
    if (!route[i].relay.valid()) continue;
    segments.pop_back();
    channel = nearby(segments.back(), channel, route[i].relay);
  }
  return CostOf(route);
}

}  // namespace lightpath::planning::protection

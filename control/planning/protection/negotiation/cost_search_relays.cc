// The fares of what a route takes at nodes: places in add/drop groups, and relays.
#include <algorithm>
#include <vector>

#include "control/planning/protection/negotiation/cost_search.h"

namespace lightpath {

// Adds what it costs to start or end on each channel.
void FareSearch::AddEndFares(End end, Block* row) {
  if (const ArcId group = demand_->service.GroupArc(end == End::kSource); group.valid()) {
    AddRow(Fares(group), blocks_, row);
  }
  if (demand_->centre_mhz == 0) return;
  const std::optional<Slot> fixed = network_.grid().Around(demand_->centre_mhz, width_);
  for (size_t lane = 0; lane < blocks_ * kLanes; ++lane) {
    if (!fixed || lane != fixed->channel) At(row, lane) = kUnreached;
  }
}

int FareSearch::EndFare(End end, uint16_t channel) {
  if (demand_->centre_mhz == 0 && !demand_->service.GroupArc(end == End::kSource).valid()) return 0;
  Block* row = Distances(demand_->source);
  std::fill_n(row, blocks_, Block());
  AddEndFares(end, row);
  return At(row, channel);
}

const Block* FareSearch::RelayFares(LinkId shelf) {
  PriceRow(seating_.RowOf(ForwardArc(shelf)), seating_.blocks(), scratch_.data());
  return scratch_.data();
}

Relay FareSearch::CheapestLike(Relay relay, NodeId node) {
  int least = kUnreached;
  for (const LinkId shelf : network_.ShelvesAt(node)) {
    if (network_.gear(shelf).kind != network_.gear(relay.shelf()).kind) continue;
    const Block* fares = RelayFares(shelf);
    for (int unit = 0; unit < network_.gear(shelf).count; ++unit) {
      const bool own = Relay(shelf, unit) == relay;
      if (At(fares, unit) > least || (At(fares, unit) == least && !own)) continue;
      least = At(fares, unit);
      relay = Relay(shelf, unit);
    }
  }
  return relay;
}

// Dynamic programming over the stretches between relays.
int FareSearch::RetuneRelayed(Route& route) {
  // For each stretch, the least fare up to its end with it on each channel.
  std::vector<std::vector<Block>> stretches;
  const auto nearby = [&](const std::vector<Block>& fares, int channel, Relay relay) {
    const int range = network_.gear(relay.shelf()).range;
    int best = channel;
    for (int other = std::max(0, channel - range); other < std::min(channels_, channel + range + 1);
         ++other) {
      if (At(fares, other) < At(fares, best)) best = other;
    }
    return static_cast<uint16_t>(best);
  };
  AddEndFares(End::kSource, stretches.emplace_back(blocks_).data());
  for (Hop& hop : route) {
    if (hop.relay.valid()) {
      hop.relay = CheapestLike(hop.relay, network_.tail(hop.arc));
      const std::vector<Block>& before = stretches.back();
      std::vector<Block> after(blocks_);
      const bool full_range = network_.gear(hop.relay.shelf()).range >= channels_;
      for (int channel = 0; channel < channels_; ++channel) {
        At(after, channel) = full_range && channel > 0
                                 ? At(after, 0)
                                 : At(before, nearby(before, channel, hop.relay));
      }
      stretches.push_back(std::move(after));
      steps_ += channels_;
    }
    AddRow(Step(hop.arc), blocks_, stretches.back().data());
  }
  AddEndFares(End::kDestination, stretches.back().data());
  if (LeastOf(stretches.back().data(), blocks_) == kUnreached) return kUnreached;

  uint16_t channel = Cheapest(stretches.back().data());
  for (size_t i = route.size(); i-- > 0;) {
    route[i].slot.channel = channel;
    if (!route[i].relay.valid()) continue;
    stretches.pop_back();
    channel = nearby(stretches.back(), channel, route[i].relay);
  }
  return FareOf(route);
}

}  // namespace lightpath

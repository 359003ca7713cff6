#include "control/routing/route_search.h"

#include <algorithm>
#include <functional>

namespace lightpath {
namespace {

// Bounds the enumeration of paths to a few milliseconds.
constexpr size_t kMaxEnumeratedLabels = 20'000;

}  // namespace

RouteSearch::RouteSearch(const Network& network)
    : network_(&network), words_(network.reserved().words()), distances_(network) {}

PricedRoute RouteSearch::Find(const Demand& demand, Offer& offer) {
  gave_up_ = false;
  PlanStages(demand);
  if (stages_.front().beyond >= kUnreachable) return {};

  // Settling a channel by cost can discard the only path that is short enough.
  PricedRoute found = Run(demand, offer, {});
  if (!found && demand.max_metres != kAnyLength) found = Run(demand, offer, {.by_length = true});
  if (!found || demand.via.empty() || !HasLoop(found.route)) return found;

  found = Run(demand, offer, {.no_loops = true, .every_path = true});
  if (gave_up_) found = Run(demand, offer, {.no_loops = true});
  if (found) gave_up_ = false;
  return found;
}

bool RouteSearch::Exists(const Demand& demand, Offer& offer) {
  if (!demand.via.empty() || demand.max_metres != kAnyLength) {
    return static_cast<bool>(Find(demand, offer));
  }
  gave_up_ = false;
  ClearSettled(1);
  std::ranges::fill(Settled(demand.source, 0), ~Word{0});
  wave_.assign(1, demand.source);
  for (size_t next = 0; next < wave_.size(); ++next) {
    const NodeId node = wave_[next];
    const std::span<const Word> here = Settled(node, 0);
    for (const ArcId arc : network_->ArcsFrom(node)) {
      const std::span<const Word> usable = offer.Usable(arc);
      const std::span<Word> there = Settled(network_->head(arc), 0);
      Word gained = 0;
      for (size_t i = 0; i < words_; ++i) {
        gained |= here[i] & usable[i] & ~there[i];
        there[i] |= here[i] & usable[i];
      }
      if (gained == 0) continue;
      if (network_->head(arc) == demand.destination) return true;
      wave_.push_back(network_->head(arc));
    }
  }
  return false;
}

void RouteSearch::PlanStages(const Demand& demand) {
  distances_.Trim();
  stages_.clear();
  for (const NodeId node : demand.via) stages_.push_back({node, &distances_.To(node), 0});
  stages_.push_back({demand.destination, &distances_.To(demand.destination), 0});
  for (size_t i = stages_.size() - 1; i-- > 0;) {
    const Stage& next = stages_[i + 1];
    stages_[i].beyond = std::min(kUnreachable, next.beyond + (*next.distance)[stages_[i].target]);
  }
  if ((*stages_.front().distance)[demand.source] == kUnreachable) {
    stages_.front().beyond = kUnreachable;
  }
}

void RouteSearch::ClearSettled(size_t stages) {
  settled_.assign(stages * network_->node_count() * words_, 0);
}

PricedRoute RouteSearch::Run(const Demand& demand, Offer& offer, Mode mode) {
  ClearSettled(stages_.size());
  labels_.assign(1, {.cost = 0, .metres = 0, .node = demand.source, .parent = 0, .stage = 0});
  if (channels_.size() < words_) channels_.resize(words_);
  std::ranges::fill(Channels(0), ~Word{0});
  queue_.assign(1, {0, 0});

  while (!queue_.empty()) {
    std::ranges::pop_heap(queue_, std::greater<>());
    const uint32_t index = queue_.back().label;
    queue_.pop_back();
    const NodeId node = labels_[index].node;
    if (node == demand.destination) return RouteTo(index, demand);

    if (!mode.every_path) {
      const std::span<Word> channels = Channels(index);
      const std::span<Word> settled = Settled(node, labels_[index].stage);
      Word any = 0;
      for (size_t i = 0; i < words_; ++i) {
        any |= channels[i] &= ~settled[i];
        settled[i] |= channels[i];
      }
      if (any == 0) continue;
    } else if (labels_.size() > kMaxEnumeratedLabels) {
      gave_up_ = true;
      break;
    }
    for (const ArcId arc : network_->ArcsFrom(node)) {
      if (Reverse(arc) != labels_[index].arc || !demand.via.empty()) {
        Extend(index, arc, demand, offer, mode);
      }
    }
  }
  return {};
}

void RouteSearch::Extend(uint32_t from, ArcId arc, const Demand& demand, Offer& offer, Mode mode) {
  const Label parent = labels_[from];
  const NodeId node = network_->head(arc);
  const int64_t metres = parent.metres + network_->metres(arc);
  if (metres > demand.max_metres || node == demand.source) return;
  uint32_t stage = parent.stage;
  if (stage + 1 < stages_.size()) {
    if (node == demand.destination) return;
    if (node == stages_[stage].target) ++stage;
  }
  if (mode.no_loops && Passes(from, node)) return;

  Cost rest = (*stages_[stage].distance)[node] + stages_[stage].beyond;
  const bool has_cheap = offer.cheap_cost() < kHopCost;
  if (has_cheap) rest = rest / kHopCost * offer.cheap_cost();

  const std::span<const Word> usable = offer.Usable(arc);
  const std::span<const Word> cheap = offer.Cheap(arc);
  const std::span<const Word> settled = Settled(node, stage);
  for (const bool at_full_cost : {true, false}) {
    const auto index = static_cast<uint32_t>(labels_.size());
    if (channels_.size() < (index + 1) * words_) channels_.resize(2 * (index + 1) * words_);
    const std::span<const Word> before = Channels(from);
    const std::span<Word> after = Channels(index);
    Word any = 0;
    for (size_t i = 0; i < words_; ++i) {
      any |= after[i] = before[i] & ~settled[i] & (at_full_cost ? usable[i] & ~cheap[i] : cheap[i]);
    }
    if (any != 0) {
      const Cost cost =
          parent.cost + (at_full_cost ? kHopCost : offer.cheap_cost()) + network_->metres(arc);
      labels_.push_back({cost, metres, node, arc, from, stage});
      queue_.push_back({mode.by_length ? metres : cost + rest, index});
      std::ranges::push_heap(queue_, std::greater<>());
    }
    if (!has_cheap) break;
  }
}

bool RouteSearch::Passes(uint32_t label, NodeId node) const {
  for (; label != 0; label = labels_[label].parent) {
    if (labels_[label].node == node) return true;
  }
  return false;
}

PricedRoute RouteSearch::RouteTo(uint32_t label, const Demand& demand) {
  const Slot slot{static_cast<uint16_t>(Lowest(Channels(label))), demand.width};
  size_t hops = 0;
  for (uint32_t at = label; at != 0; at = labels_[at].parent) ++hops;
  PricedRoute found{Route(hops), labels_[label].cost};
  for (uint32_t at = label; at != 0; at = labels_[at].parent) {
    found.route[--hops] = {labels_[at].arc, slot};
  }
  return found;
}

bool RouteSearch::HasLoop(const Route& route) const {
  std::vector<NodeId> nodes;
  for (const Hop& hop : route) nodes.push_back(network_->head(hop.arc));
  std::ranges::sort(nodes);
  return std::ranges::adjacent_find(nodes) != nodes.end();
}

}  // namespace lightpath

#include "control/routing/route_search.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "control/base/work.h"
#include "control/optics/modes.h"

namespace lightpath::routing {
namespace {

// Bounds the enumeration of paths to a few milliseconds.
constexpr size_t kMaxEnumeratedLabels = 20'000;
constexpr size_t kMaxFrontLabels = 500'000;
constexpr int64_t kMaxRelays = 100;  // On one route, so that costs stay below kUnreachable.
// How many routes to the destination are compared by their fragmentation cost. Comparing more gains
// nothing measurable.
constexpr int kComparedRoutes = 3;
// A search counts as slow once it has expanded this many labels, and so many more for each hop of
// the shortest path. Pruning then pays for its flood through the network.
constexpr size_t kLabelsBeforePruning = 4;
constexpr size_t kLabelsPerHopBeforePruning = 2;
// If a fibre at the source is loaded, a search over more hops than this prunes at once.
constexpr size_t kShortRouteHops = 2;
// The flood visits every node. On a large network it waits for as many labels as there are nodes.
constexpr size_t kSmallNetworkNodes = 128;
// Shared channels are so cheap that an exact search for a backup roams far. On a large network it
// turns into weighted A* (Pohl, 1970) after this many labels for each hop, and so stays local.
constexpr size_t kLabelsPerHopBeforeInflating = 16;
// A search that has this many labels reserves address space for all that it may get. Otherwise the
// doubling of its tables would hold the thread for many milliseconds.
constexpr size_t kLabelsBeforeReserving = 4096;

}  // namespace

RouteSearch::RouteSearch(const Network& network)
    : network_(&network),
      words_(network.reserved().words()),
      distances_(network, Metric::kHops),
      lengths_(network, Metric::kLength),
      leading_(network) {}

PricedRoute RouteSearch::Find(const Demand& demand, const Terms& terms,
                              AvailableSpectrum& available, SpectrumAssignment& assignment) {
  demand_ = &demand;
  terms_ = terms;
  available_ = &available;
  assignment_ = &assignment;
  gave_up_ = hit_limit_ = missed_narrowly_ = false;
  UntrackNodes();  // The last search may have been cancelled.
  limits_turns_ = available.limits_any_turns();
  places_ = network_->node_count() + (limits_turns_ ? network_->arc_count() : 0);
  if (!PlanStages() || !PlanBudget()) return {};
  TuneHeuristic();

  // Settling a channel by cost can discard the only path that is short enough, or quiet enough. A
  // second run, by length or by noise, finds that path.
  PricedRoute found = Run({});
  const bool wants_any = terms.below == kUnreachable;
  if (!found && (hit_limit_ || missed_narrowly_) && !terms.relays && wants_any) {
    missed_narrowly_ = false;
    found = Run({.by_length = !budget_, .by_noise = budget_.has_value()});
  }
  if (missed_narrowly_ && (terms.relays || wants_any)) found = AfterNarrowMiss(std::move(found));
  const bool may_loop = !demand.via.empty() || terms.relays || limits_turns_;
  return found && may_loop ? WithoutLoops(std::move(found)) : found;
}

bool RouteSearch::Exists(const Demand& demand, AvailableSpectrum& available) {
  places_ = network_->node_count();
  ClearSettled(1);
  std::ranges::fill(Settled(demand.source.index()), ~Word{0});
  available.LimitTo(End::kSource, Settled(demand.source.index()));
  available.LimitTo(End::kDestination, Settled(demand.source.index()));
  flood_.assign(1, demand.source);
  used_places_.push_back(demand.source.index());
  for (size_t next = 0; next < flood_.size(); ++next) {
    work::Checkpoint(NodeWork());
    const NodeId node = flood_[next];
    const std::span<const Word> here = Settled(node.index());
    for (const ArcId arc : network_->ArcsFrom(node)) {
      const std::span<const Word> usable = available.Usable(arc);
      const std::span<Word> there = Settled(network_->head(arc).index());
      Word gained = 0;
      for (size_t i = 0; i < words_; ++i) {
        gained |= here[i] & usable[i] & ~there[i];
        there[i] |= here[i] & usable[i];
      }
      if (gained == 0) continue;
      used_places_.push_back(network_->head(arc).index());
      if (network_->head(arc) == demand.destination) return true;
      flood_.push_back(network_->head(arc));
    }
  }
  return false;
}

// Returns false if not even the empty network has a route.
bool RouteSearch::PlanStages() {
  distances_.Trim();
  stages_.clear();
  for (const NodeId node : demand_->via) stages_.push_back({node, &distances_.To(node), 0});
  stages_.push_back({demand_->destination, &distances_.To(demand_->destination), 0});
  for (size_t i = stages_.size() - 1; i-- > 0;) {
    const Stage& next = stages_[i + 1];
    stages_[i].beyond = std::min(kUnreachable, next.beyond + (*next.distance)[stages_[i].target]);
  }
  if (stages_.front().beyond + (*stages_.front().distance)[demand_->source] >= kUnreachable) {
    return false;
  }
  max_metres_ = std::min(demand_->max_metres, terms_.relays ? kAnyLength : terms_.reach);
  length_left_ = nullptr;
  if (max_metres_ == kAnyLength && terms_.reach == kAnyLength) return true;
  lengths_.Trim();
  length_left_ = &lengths_.To(demand_->destination);
  return MetresOf((*length_left_)[demand_->source]) <= max_metres_;
}

// Sets the heuristic's cost of a hop, and when to prune.
//
// With prices by load, the true lower bound of kHopCost would hardly guide the search. The price of
// the cheapest fibre at the source is used instead. It may overestimate, which trades optimality
// for speed.
void RouteSearch::TuneHeuristic() {
  // A slow search, or one that starts among loaded fibres, mostly tries channels that do not reach
  // the destination.
  const auto hops = static_cast<size_t>((*stages_.front().distance)[demand_->source] / kHopCost);
  const bool may_flood = !terms_.relays && stages_.size() == 1 && !limits_turns_;
  prune_after_ = may_flood ? kLabelsBeforePruning + kLabelsPerHopBeforePruning * hops : 0;
  hop_estimate_ = available_->has_cheap() ? available_->cheap_cost() : kHopCost;
  if (available_->priced() && !terms_.relays) {
    Cost least = kUnreachable;
    for (const ArcId arc : network_->ArcsFrom(demand_->source)) {
      available_->Free(arc);
      least = std::min(least, available_->Price(arc));
      if (may_flood && available_->Price(arc) > kHopCost && hops > kShortRouteHops)
        prune_after_ = 1;
    }
    if (!available_->has_cheap()) hop_estimate_ = least;
  }
  inflate_after_ = 0;
  if (network_->node_count() <= kSmallNetworkNodes) return;
  if (may_flood) prune_after_ = std::max(prune_after_, network_->node_count());
  if (available_->priced() && available_->has_cheap())
    inflate_after_ = kLabelsPerHopBeforeInflating * (hops + 2);
}

// Doubles the heuristic's cost of a hop, if that stays within a whole hop.
bool RouteSearch::InflateHeuristic() {
  if (2 * hop_estimate_ > kHopCost) return false;
  for (Queued& queued : queue_) queued.estimate += HopsLeft(labels_[queued.label]) * hop_estimate_;
  hop_estimate_ *= 2;
  std::ranges::make_heap(queue_, std::greater<>());
  work::Count(std::ssize(queue_) / 4);
  return true;
}

Cost RouteSearch::HopsLeft(const Label& label) {
  const Stage& stage = stages_[label.stage];
  return ((*stage.distance)[label.node] + stage.beyond) / kHopCost;
}

void RouteSearch::ClearSettled(size_t stages) {
  for (const size_t place : used_places_) {
    std::ranges::fill(Settled(place), 0);
    if (place < fronts_.size()) fronts_[place].clear();
    work::Checkpoint(static_cast<int64_t>(words_ / 16));
  }
  used_places_.clear();
  if (settled_.size() < stages * places_ * words_)
    settled_ = ZeroedVector<Word>(stages * places_ * words_);
}

std::span<Word> RouteSearch::NextChannels() {
  const auto index = static_cast<uint32_t>(labels_.size());
  if (channels_.size() < (index + 1) * words_) [[unlikely]]
    MakeRoomForLabels();
  return Channels(index);
}

void RouteSearch::MakeRoomForLabels() {
  size_t room = 2 * (labels_.size() + 1);
  if (labels_.size() >= kLabelsBeforeReserving) room = std::max(room, 2 * kMaxFrontLabels);
  channels_.resize(room * words_);
  labels_.reserve(room);
  queue_.reserve(room);
  if (network_->quality() != nullptr) spent_.reserve(room);
}

void RouteSearch::StartAtSource() {
  ClearSettled(stages_.size());
  if (UsesFronts()) {
    constexpr size_t kFrontsAtOnce = 256;
    fronts_.reserve(stages_.size() * places_);
    for (; fronts_.size() < stages_.size() * places_; work::Checkpoint(kFrontsAtOnce / 16))
      fronts_.resize(std::min(fronts_.size() + kFrontsAtOnce, stages_.size() * places_));
  }
  labels_.clear();
  spent_.clear();
  queue_.clear();
  const std::span<Word> starts = NextChannels();
  std::ranges::fill(starts, ~Word{0});
  available_->LimitTo(End::kSource, starts);
  if (!terms_.relays) available_->LimitTo(End::kDestination, starts);
  Push({.node = demand_->source},
       budget_ ? budget_->Start(demand_->source) : quality::Budget::Spent());
}

PricedRoute RouteSearch::Run(Mode mode) {
  mode_ = mode;
  StartAtSource();

  // With a fragmentation cost, the route that arrives first need not be the cheapest in total.
  int routes_left =
      assignment_->prices() && available_->priced() && !terms_.relays ? kComparedRoutes : 1;
  size_t max_labels = mode.max_labels;
  if (UsesFronts()) max_labels = std::min(max_labels, kMaxFrontLabels);
  if (mode.every_path) max_labels = kMaxEnumeratedLabels;
  Cost least = terms_.below;
  size_t expanded = 0;
  size_t inflate_after = mode.by_length || mode.by_noise ? 0 : inflate_after_;
  uint32_t best = kSourceLabel;  // Until a route is found.
  uint16_t channel = 0;
  while (!queue_.empty() && queue_.front().estimate < least && routes_left > 0) {
    work::Checkpoint(NodeWork());
    std::ranges::pop_heap(queue_, std::greater<>());
    const uint32_t index = queue_.back().label;
    queue_.pop_back();
    if (labels_[index].node == demand_->destination && !SegmentWorks(index)) continue;
    if (!Settle(index)) continue;
    if (labels_[index].node != demand_->destination) {
      if (labels_.size() > max_labels) {
        gave_up_ = true;
        break;
      }
      Expand(index);
      if (++expanded == prune_after_) RuleOutDeadEnds();
      if (expanded == inflate_after && InflateHeuristic()) inflate_after *= 2;
      continue;
    }
    --routes_left;
    const SpectrumAssignment::Pick pick = PickFor(index, Channels(index));
    if (labels_[index].cost + pick.fragmentation_cost >= least) continue;
    least = labels_[index].cost + pick.fragmentation_cost;
    best = index;
    channel = pick.channel;
  }
  if (best == kSourceLabel) return {};
  return {RouteTo(best, channel), least};
}

// At each node, marks as settled the channels that cannot reach the destination, so that no label
// carries them further.
void RouteSearch::RuleOutDeadEnds() {
  // Channels on which a route has already arrived need no second one.
  leading_.Find(demand_->source, demand_->destination, Settled(demand_->destination.index()),
                *available_);
  const std::span<const Word> from_source = leading_[demand_->source];
  for (size_t place = 0; place < places_; ++place) {
    work::Checkpoint(static_cast<int64_t>(words_ / 8));
    used_places_.push_back(place);
    const std::span<const Word> onward = leading_[NodeId(place)];
    for (size_t i = 0; i < words_; ++i) Settled(place)[i] |= ~(onward[i] & from_source[i]);
  }
}

// Removes from the label the channels on which a cheaper label has reached its place. Returns false
// if none is left.
bool RouteSearch::Settle(uint32_t label) {
  if (mode_.every_path) return true;
  used_places_.push_back(Place(labels_[label]));
  if (UsesFronts()) return SettleOnFront(label);
  const std::span<Word> channels = Channels(label);
  const std::span<Word> settled = Settled(used_places_.back());
  Word any = 0;
  for (size_t i = 0; i < words_; ++i) {
    any |= channels[i] &= ~settled[i];
    settled[i] |= channels[i];
  }
  return any != 0;
}

void RouteSearch::Expand(uint32_t label) {
  const ArcId in = labels_[label].arc;
  const bool may_turn_back = terms_.relays || !demand_->via.empty();
  const bool limits_turns = LimitsTurns(labels_[label].node);
  for (const ArcId arc : network_->ArcsFrom(labels_[label].node)) {
    if (limits_turns && !available_->MayTake(*demand_, {in, arc})) continue;
    if ((may_turn_back || Reverse(arc) != in) && available_->Admits(arc)) Extend(label, arc);
  }
  if (terms_.relays && in.valid() &&
      (!limits_turns || available_->MayTake(*demand_, {in, ArcId()}))) {
    TakeRelays(label);
  }
}

void RouteSearch::Extend(uint32_t from, ArcId arc) {
  const Label& parent = labels_[from];
  const NodeId node = network_->head(arc);
  if (node == demand_->source) return;
  if (node == demand_->destination && LimitsTurns(node) &&
      !available_->MayTake(*demand_, {arc, ArcId()})) {
    return;
  }
  Label label{parent.cost + network_->metres(arc),
              parent.metres + network_->metres(arc),
              parent.transparent_length + TransparentLengthOf(*network_, arc),
              node,
              arc,
              Relay(),
              from,
              parent.stage,
              parent.passed};
  if (!tracked_.empty()) {
    if ((label.passed & tracked_bits_[node]) != 0) return;
    label.passed |= tracked_bits_[node];
  }
  const quality::Budget::Spent spent =
      budget_ ? budget_->Extend(spent_[from], arc) : quality::Budget::Spent();
  if (label.transparent_length > terms_.reach ||
      (budget_ && !budget_->Allows(spent, NoiseAhead(node))) ||
      (length_left_ != nullptr && label.metres + MetresOf((*length_left_)[node]) > max_metres_)) {
    hit_limit_ = true;
    return;
  }
  if (label.stage + 1 < stages_.size()) {
    if (node == demand_->destination) return;
    if (node == stages_[label.stage].target) ++label.stage;
  }
  if (mode_.no_loops && Passes(from, node)) return;

  const std::span<const Word> usable = available_->Usable(arc);
  const std::span<const Word> settled = Settled(Place(label));
  const auto push_at = [&](Cost price, auto open) {
    const std::span<Word> after = NextChannels();
    const std::span<const Word> before = Channels(from);
    Word any = 0;
    for (size_t i = 0; i < words_; ++i) any |= after[i] = before[i] & ~settled[i] & open(i);
    if (any == 0) return;
    if (terms_.relays && node == demand_->destination) {
      available_->LimitTo(End::kDestination, after);
      if (Lowest(after) < 0) return;
    }
    Label priced = label;
    priced.cost += price;
    Push(priced, spent);
  };
  if (!available_->has_cheap())
    return push_at(available_->Price(arc), [&](size_t i) { return usable[i]; });
  const std::span<const Word> cheap = available_->Cheap(arc);
  push_at(available_->Price(arc), [&](size_t i) { return usable[i] & ~cheap[i]; });
  push_at(available_->cheap_cost(), [&](size_t i) { return cheap[i]; });
}

void RouteSearch::Push(const Label& label, const quality::Budget::Spent& spent) {
  const Stage& stage = stages_[label.stage];
  Cost rest = (*stage.distance)[label.node] + stage.beyond;
  if (hop_estimate_ != kHopCost) rest = rest / kHopCost * hop_estimate_;
  if (terms_.relays && label.cost > kMaxRelays * kRelayCost) return;
  int64_t regenerators = 0;
  if (terms_.relays && terms_.reach != kAnyLength) {
    const int64_t to_go = label.transparent_length + MetresOf((*length_left_)[label.node]);
    regenerators = std::max<int64_t>(to_go - 1, 0) / std::max<int64_t>(terms_.reach, 1);
  }
  if (terms_.relays && budget_) {
    const double segments = LeastNoiseThrough(label.node, spent) / budget_->most_noise();
    regenerators = std::max(regenerators, static_cast<int64_t>(std::fmin(segments, kMaxRelays)));
  }
  Cost estimate = label.cost + rest + std::min(regenerators, kMaxRelays) * kRelayCost;
  if (mode_.by_length) estimate = label.metres;
  if (mode_.by_noise)
    estimate = static_cast<Cost>(kNoiseCost * LeastNoiseThrough(label.node, spent));
  queue_.push_back({estimate, static_cast<uint32_t>(labels_.size())});
  std::ranges::push_heap(queue_, std::greater<>());
  labels_.push_back(label);
  if (budget_) spent_.push_back(spent);
}

// Assigns a slot to the arcs since the last relay.
SpectrumAssignment::Pick RouteSearch::PickFor(uint32_t label, std::span<const Word> starts) {
  segment_.clear();
  for (; labels_[label].arc.valid(); label = labels_[label].parent) {
    segment_.push_back(labels_[label].arc);
  }
  SpectrumAssignment::Pick pick =
      assignment_->From(starts, available_->width(), segment_, *available_);
  if (!available_->priced()) pick.fragmentation_cost = 0;
  return pick;
}

Route RouteSearch::RouteTo(uint32_t label, uint16_t channel) {
  size_t hops = 0;
  for (uint32_t at = label; at != kSourceLabel; at = labels_[at].parent)
    hops += labels_[at].arc.valid() ? 1 : 0;
  Route route(hops);
  for (uint32_t at = label; at != kSourceLabel; at = labels_[at].parent) {
    if (labels_[at].arc.valid()) {
      route[--hops] = {labels_[at].arc, {channel, available_->width()}};
    } else {
      route[hops].relay = labels_[at].relay;
      channel = ChannelBefore(at, channel);
    }
  }
  return route;
}

}  // namespace lightpath::routing

// The search for one route, over all channels at once.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "control/base/zeroed.h"
#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/network/route.h"
#include "control/quality/budget.h"
#include "control/routing/available_spectrum.h"
#include "control/routing/distances.h"
#include "control/routing/leading_channels.h"
#include "control/routing/spectrum_assignment.h"

namespace lightpath::routing {

struct PricedRoute {
  Route route;
  Cost cost = 0;

  explicit operator bool() const { return !route.empty(); }
};

// Finds the cheapest route on which one slot of the current width is available from end to end, or
// from relay to relay.
//
// This is A* (Hart, Nilsson and Raphael, 1968) on the layered graph that has one copy of the
// network for each channel, with the layers searched together. A label is a path with the set of
// channels on which it is available, and a node settles each channel once. There is at most one
// label per arc and channel, and usually a few per arc. The heuristic is the distance in the empty
// network.
//
// If signal quality counts, each label also carries the noise of its transparent segment. It is
// dropped once that, with the least noise from there to the destination, is too much. A segment is
// judged exactly where it ends.
//
// With prices by load, or a limit on length or noise, it finds a route whenever one exists, though
// not always the cheapest. With nodes to pass, relays or nodes that limit turns, the problem is
// NP-hard and the search may give up; see gave_up().
class RouteSearch {
 public:
  struct Terms {
    int64_t reach = kAnyLength;
    quality::ModeId mode;  // See Format.
    bool relays = false;
    Cost below = kUnreachable;  // Only routes that cost less than this are wanted.
  };

  explicit RouteSearch(const Network& network);

  PricedRoute Find(const Demand& demand, const Terms& terms, AvailableSpectrum& available,
                   SpectrumAssignment& assignment);
  // Whether there is a route without relays. It ignores nodes to pass, length, reach and turns.
  bool Exists(const Demand& demand, AvailableSpectrum& available);
  // The distances to a node by Metric::kHops. They are valid until the next search.
  Distances::Table& HopsTo(NodeId target) { return distances_.To(target); }

  // Whether the last search failed without being sure that there is no route.
  bool gave_up() const { return gave_up_; }

 private:
  struct Mode {
    bool by_length = false;  // Minimise metres instead of cost.
    bool by_noise = false;  // Minimise noise, and keep each label that is the best in some respect.
    bool no_loops = false;  // Never revisit a node.
    bool every_path = false;  // Discard no label as dominated. Exact, but exponential.
    size_t max_labels = SIZE_MAX;
  };
  struct Label {
    Cost cost;
    int64_t metres;
    int64_t transparent_length;  // Since the light was last regenerated.
    NodeId node;
    ArcId arc;    // Into the node. Invalid at the source, and just after a relay.
    Relay relay;  // Valid just after a relay.
    uint32_t parent;
    uint32_t stage;   // How many of the nodes to pass are behind it.
    uint64_t passed;  // The tracked nodes that are behind it; see route_search_loops.cc.
  };
  // The part of a route up to the next node to pass, or up to the destination.
  struct Stage {
    NodeId target;
    Distances::Table* distance;
    Cost beyond;  // From the target to the destination.
  };
  struct Queued {
    Cost estimate;
    uint32_t label;
    auto operator<=>(const Queued&) const = default;
  };

  // The label at the source, which is the root of all others.
  static constexpr uint32_t kSourceLabel = 0;

  bool PlanStages();
  void TuneHeuristic();
  bool InflateHeuristic();
  Cost HopsLeft(const Label& label);
  PricedRoute Run(Mode mode);
  void StartAtSource();
  void RuleOutDeadEnds();
  bool Settle(uint32_t label);
  void Expand(uint32_t label);
  void Extend(uint32_t from, ArcId arc);
  void Push(const Label& label, const quality::Budget::Spent& spent);
  SpectrumAssignment::Pick PickFor(uint32_t label, std::span<const Word> starts);
  Route RouteTo(uint32_t label, uint16_t channel);
  void ClearSettled(size_t stages);
  void MakeRoomForLabels();
  // The work of settling one label and following its arcs.
  int64_t NodeWork() const { return 3 + static_cast<int64_t>(words_ / 4); }

  // In route_search_relays.cc.
  bool SettleOnFront(uint32_t label);
  void TakeRelays(uint32_t from);
  uint16_t ChannelBefore(uint32_t relay_label, uint16_t after);

  // In route_search_loops.cc.
  PricedRoute WithoutLoops(PricedRoute walk);
  bool TrackRepeatedNodes(const Route& route);
  void UntrackNodes();
  bool Passes(uint32_t label, NodeId node) const;

  // In route_search_quality.cc.
  bool PlanBudget();
  double NoiseAhead(NodeId node) const;
  double LeastNoiseThrough(NodeId node, const quality::Budget::Spent& spent) const;
  bool SegmentWorks(uint32_t label);
  PricedRoute AfterNarrowMiss(PricedRoute found);

  std::span<Word> Channels(uint32_t label) { return {&channels_[label * words_], words_}; }
  // The channel set of the next label to be pushed.
  std::span<Word> NextChannels();
  // Whether labels are compared in more than their cost.
  bool UsesFronts() const { return terms_.relays || mode_.by_noise || !tracked_.empty(); }
  bool LimitsTurns(NodeId node) const { return limits_turns_ && available_->LimitsTurns(node); }
  // The state in which labels compete. It is the stage and the node. At a node that limits turns it
  // is the stage and the incoming arc, since that decides where the light can go next.
  size_t Place(const Label& label) const {
    const bool by_arc = LimitsTurns(label.node) && label.arc.valid();
    return label.stage * places_ +
           (by_arc ? network_->node_count() + label.arc.index() : label.node.index());
  }
  std::span<Word> Settled(size_t place) { return {&settled_[place * words_], words_}; }

  const Network* network_;
  size_t words_;
  Distances distances_;
  Distances lengths_;
  LeadingChannels leading_;
  std::map<size_t, Distances> noises_;  // By comb.
  bool gave_up_ = false;

  // The state of the current search.
  const Demand* demand_ = nullptr;
  AvailableSpectrum* available_ = nullptr;
  SpectrumAssignment* assignment_ = nullptr;
  Terms terms_;
  Mode mode_;
  bool limits_turns_ = false;  // Whether any node does.
  size_t places_ = 0;          // In each stage.
  int64_t max_metres_ = kAnyLength;
  // Distances by length. Null unless the length or the reach is limited.
  Distances::Table* length_left_ = nullptr;
  std::optional<quality::Budget> budget_;  // If signal quality counts.
  Distances::Table* noise_left_ = nullptr;
  bool hit_limit_ = false;        // Whether a limit on length or noise has pruned a path.
  bool missed_narrowly_ = false;  // Whether a segment has passed the budget and failed its verdict.
  Cost hop_estimate_ = kHopCost;  // What the heuristic takes each remaining hop to cost.
  // How many labels are expanded before RuleOutDeadEnds runs; 0 for never.
  size_t prune_after_ = 0;
  size_t inflate_after_ = 0;  // The same for InflateHeuristic.

  // Kept between searches to save allocations.
  std::vector<Stage> stages_;
  std::vector<Label> labels_;
  std::vector<quality::Budget::Spent> spent_;  // For each label, if there is a budget.
  ZeroedVector<Word> channels_;
  ZeroedVector<Word> settled_;
  // If UsesFronts(): the labels settled at each place, a Pareto front.
  std::vector<std::vector<uint32_t>> fronts_;
  // Only these places need clearing, so a search costs in proportion to what it visits.
  std::vector<size_t> used_places_;
  std::vector<NodeId> tracked_;
  IdVector<NodeId, uint64_t> tracked_bits_;  // 0 for a node that is not tracked.
  std::vector<Queued> queue_;
  std::vector<NodeId> flood_;
  Path segment_;
};

}  // namespace lightpath::routing

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "control/network/demand.h"
#include "control/network/network.h"
#include "control/network/route.h"
#include "control/routing/available_spectrum.h"
#include "control/routing/distances.h"
#include "control/routing/spectrum_assignment.h"

namespace lightpath::routing {

struct PricedRoute {
  Route route;
  Cost cost = 0;

  explicit operator bool() const { return !route.empty(); }
};

// The cheapest route that has a slot of the offer's width from end to end, or from relay to relay.
//
// This is A* on every channel at once: a label carries the set of channels on which its path is
// open, and a node settles each channel once. It makes at most one label per arc and channel, and
// usually a few per arc. The estimate is the distance in the empty network.
//
// Where hops have prices, or there is a limit on length, it finds a route whenever one exists,
// though not always the cheapest. With nodes to pass, relays or switches of whole fibres the
// problem is NP-hard, and the search may give up; see gave_up().
class RouteSearch {
 public:
  struct Terms {
    int64_t reach = kAnyLength;
    bool relays = false;
    Cost below = kUnreachable;  // A route is in hand at this cost.
  };

  explicit RouteSearch(const Network& network);

  PricedRoute Find(const Demand& demand, const Terms& terms, AvailableSpectrum& available,
                   SpectrumAssignment& choice);
  // Whether there is a route without relays. It heeds no nodes to pass, length, reach or turns.
  bool Exists(const Demand& demand, AvailableSpectrum& available);
  // Whether the last search failed without being sure that there is no route.
  bool gave_up() const { return gave_up_; }

 private:
  struct Mode {
    bool by_length = false;  // Minimise metres, in place of cost.
    bool no_loops = false;   // Loops pay only for reaching a node to pass, a relay or a turn.
    bool every_path = false;
  };
  struct Label {
    Cost cost;
    int64_t metres;
    int64_t transparent_length;  // Since the light was last regenerated.
    NodeId node;
    ArcId arc;    // Into the node. Invalid at the source, and just after a relay.
    Relay relay;  // Valid just after a relay.
    uint32_t parent;
    uint32_t stage;  // How many of the nodes to pass are behind it.
  };
  struct Stage {
    NodeId target;
    const Distances::Table* distance;
    Cost beyond;  // From the target to the destination.
  };
  struct Queued {
    Cost estimate;
    uint32_t label;
    auto operator<=>(const Queued&) const = default;
  };

  bool PlanStages();
  void GuessPrices();
  PricedRoute Run(Mode mode);
  void RuleOutDeadEnds();
  bool Settle(uint32_t label);
  void Branch(uint32_t label);
  void Extend(uint32_t from, ArcId arc);
  void Push(const Label& label);
  bool Passes(uint32_t label, NodeId node) const;
  SpectrumAssignment::Pick PickFor(uint32_t label, std::span<const Word> starts);
  Route RouteTo(uint32_t label, uint16_t channel);
  bool HasLoop(const Route& route) const;
  void ClearSettled(size_t stages);

  // In route_search_relays.cc.
  bool SettleAmongRelays(uint32_t label);
  void TakeRelays(uint32_t from);
  uint16_t ChannelBefore(uint32_t relay_label, uint16_t after);

  std::span<Word> Channels(uint32_t label) { return {&channels_[label * words_], words_}; }
  // For the next label to be pushed.
  std::span<Word> NextChannels();
  // Where a label can go from a switch of whole fibres depends on how it came, so each arc into
  // one is a place of its own.
  size_t Place(const Label& label) const {
    const bool by_arc = network_->SwitchesFibres(label.node) && label.arc.valid();
    return label.stage * places_ +
           (by_arc ? network_->node_count() + label.arc.index() : label.node.index());
  }
  std::span<Word> Settled(size_t place) { return {&settled_[place * words_], words_}; }

  const Network* network_;
  size_t words_;
  size_t places_;  // In each stage.
  Distances distances_;
  Distances lengths_;
  bool gave_up_ = false;

  // Of the present search.
  const Demand* demand_ = nullptr;
  AvailableSpectrum* available_ = nullptr;
  SpectrumAssignment* choice_ = nullptr;
  Terms terms_;
  Mode mode_;
  int64_t max_metres_ = kAnyLength;
  const Distances::Table* length_left_ = nullptr;  // Under a limit.
  bool cut_short_ = false;                         // Some path was, by that limit.
  Cost hop_guess_ = kHopCost;
  size_t patience_ = 0;  // The labels to extend before dead ends are ruled out; 0 for never.

  // Kept between searches to save allocations.
  std::vector<Stage> stages_;
  std::vector<Label> labels_;
  std::vector<Word> channels_;
  std::vector<Word> settled_;
  std::vector<std::vector<uint32_t>> fronts_;  // With relays: the labels settled at each place.
  std::vector<Queued> queue_;
  std::vector<NodeId> wave_;
  std::vector<Word> hopeful_;
  std::vector<uint8_t> in_wave_;
  Path segment_;
};

}  // namespace lightpath::routing

#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "control/network/network.h"
#include "control/network/route.h"
#include "control/routing/demand.h"
#include "control/routing/distances.h"
#include "control/routing/offer.h"

namespace lightpath {

struct PricedRoute {
  Route route;
  Cost cost = 0;

  explicit operator bool() const { return !route.empty(); }
};

// The cheapest route that has one channel on offer from end to end, and its lowest such channel.
//
// This is A* on every channel at once: a label carries the set of channels on which its path is
// open, and a node settles each channel once. It makes at most one label per arc and channel, and
// usually a few per arc. The estimate is the distance in the empty network.
//
// Under a length limit it finds a route whenever one exists, though not always the cheapest. With
// nodes to pass the problem is NP-hard, and the search may give up; see gave_up().
class RouteSearch {
 public:
  explicit RouteSearch(const Network& network);

  PricedRoute Find(const Demand& demand, Offer& offer);
  // The same as whether Find succeeds, but several times faster.
  bool Exists(const Demand& demand, Offer& offer);
  // Whether the last search failed without being sure that there is no route.
  bool gave_up() const { return gave_up_; }

 private:
  struct Mode {
    bool by_length = false;  // Minimise metres, in place of cost.
    bool no_loops = false;   // Needed only with nodes to pass: otherwise loops never pay.
    bool every_path = false;
  };
  struct Label {
    Cost cost;
    int64_t metres;
    NodeId node;
    ArcId arc;  // Into the node.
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

  void PlanStages(const Demand& demand);
  PricedRoute Run(const Demand& demand, Offer& offer, Mode mode);
  void Extend(uint32_t from, ArcId arc, const Demand& demand, Offer& offer, Mode mode);
  bool Passes(uint32_t label, NodeId node) const;
  PricedRoute RouteTo(uint32_t label, const Demand& demand);
  bool HasLoop(const Route& route) const;
  void ClearSettled(size_t stages);
  std::span<Word> Channels(uint32_t label) { return {&channels_[label * words_], words_}; }
  std::span<Word> Settled(NodeId node, uint32_t stage) {
    return {&settled_[(stage * network_->node_count() + node.index()) * words_], words_};
  }

  const Network* network_;
  size_t words_;
  Distances distances_;
  bool gave_up_ = false;

  // Kept between searches to save allocations.
  std::vector<Stage> stages_;
  std::vector<Label> labels_;
  std::vector<Word> channels_;
  std::vector<Word> settled_;
  std::vector<Queued> queue_;
  std::vector<NodeId> wave_;
};

}  // namespace lightpath

#include "control/routing/disjoint_paths.h"

#include <algorithm>
#include <cstdint>
#include <deque>

#include "control/routing/distances.h"

namespace lightpath::routing {
namespace {

// A flow of up to two units, with capacity 1 on each arc.
//
// For node diversity each node has two search states, in place of the usual splitting of nodes. The
// second path may enter a transit node of the first, but must then leave backwards along the first
// path, cancelling one of its arcs. That obligation is the second state.
class Flow {
 public:
  Flow(const Network& network, const Demand& demand, AvailableSpectrum& available)
      : network_(network),
        demand_(demand),
        available_(available),
        carries_(network.arc_count()),
        is_transit_(network.node_count()) {
    // Without relays, a route keeps the slot of its ends on every fibre.
    if (NeedsOneTuning(demand.retuning) && !network.has_relays())
      starts_ = available.StartsAtBothEnds(demand, AvailableSpectrum::Fibres::kTwo);
  }

  bool Augment() {
    steps_.assign(2 * network_.node_count(), {});
    const size_t start = State(demand_.source, false);
    const size_t goal = State(demand_.destination, false);
    steps_[start].cost = 0;
    // Cancelling an arc has a negative cost, so labels are corrected until none changes.
    for (std::deque<size_t> queue{start}; !queue.empty(); queue.pop_front()) {
      steps_[queue.front()].queued = false;
      if (queue.front() != goal) Relax(queue.front(), queue);
    }
    if (steps_[goal].cost == kUnreachable) return false;
    for (size_t state = goal; state != start; state = steps_[state].from) {
      const ArcId arc = steps_[state].arc;
      if (carries_[Reverse(arc)] != 0) {
        carries_[Reverse(arc)] = 0;
      } else {
        carries_[arc] = 1;
        is_transit_[network_.head(arc)] =
            demand_.sharing.node_diverse && network_.head(arc) != demand_.destination ? 1 : 0;
      }
    }
    return true;
  }

  Path TakePath() {
    Path path;
    for (NodeId node = demand_.source; node != demand_.destination;) {
      const ArcId arc = *std::ranges::find_if(network_.ArcsFrom(node),
                                              [&](ArcId out) { return carries_[out] != 0; });
      carries_[arc] = 0;
      path.push_back(arc);
      node = network_.head(arc);
    }
    return path;
  }

 private:
  struct Step {
    Cost cost = kUnreachable;
    size_t from = 0;
    ArcId arc;
    bool queued = false;
  };

  static size_t State(NodeId node, bool must_cancel) {
    return 2 * node.index() + (must_cancel ? 1 : 0);
  }

  bool IsOpen(ArcId arc) {
    const std::span<const Word> usable = available_.Usable(arc);
    if (starts_.empty()) return Lowest(usable) >= 0;
    for (size_t i = 0; i < usable.size(); ++i) {
      if ((usable[i] & starts_[i]) != 0) return true;
    }
    return false;
  }

  void Relax(size_t state, std::deque<size_t>& queue) {
    const bool must_cancel = state % 2 == 1;
    for (const ArcId arc : network_.ArcsFrom(NodeId(state / 2))) {
      const bool cancels = carries_[Reverse(arc)] != 0;
      if (!cancels && (must_cancel || carries_[arc] != 0 || !IsOpen(arc))) continue;
      const Cost price = available_.Price(cancels ? Reverse(arc) : arc) + network_.metres(arc);
      const Cost cost = steps_[state].cost + (cancels ? -price : price);
      const size_t next =
          State(network_.head(arc), !cancels && is_transit_[network_.head(arc)] != 0);
      if (cost >= steps_[next].cost) continue;
      if (!steps_[next].queued) queue.push_back(next);
      steps_[next] = {cost, state, arc, true};
    }
  }

  const Network& network_;
  const Demand& demand_;
  AvailableSpectrum& available_;
  IdVector<ArcId, uint8_t> carries_;
  // The transit nodes of the first path, if the demand is node-diverse.
  IdVector<NodeId, uint8_t> is_transit_;
  std::vector<Word> starts_;  // The slots that count on an arc; empty if all do.
  std::vector<Step> steps_;
};

}  // namespace

std::optional<std::array<Path, 2>> DisjointPaths(const Network& network, const Demand& demand,
                                                 AvailableSpectrum& available) {
  Flow flow(network, demand, available);
  for (int unit = 0; unit < 2; ++unit) {
    if (!flow.Augment()) return std::nullopt;
  }
  return std::array<Path, 2>{flow.TakePath(), flow.TakePath()};
}

}  // namespace lightpath::routing

#include "control/routing/disjoint_paths.h"

#include <algorithm>
#include <functional>
#include <span>

#include "control/base/work.h"

namespace lightpath::routing {

std::optional<std::array<Path, 2>> DisjointPaths::Find(const Demand& demand,
                                                       AvailableSpectrum& available,
                                                       Distances::Table& hops_left) {
  ++search_;
  nodes_.resize(network_->node_count());
  carried_in_.resize(network_->arc_count());
  visited_.clear();
  demand_ = &demand;
  available_ = &available;
  hops_left_ = &hops_left;
  first_path_cost_ = 0;
  starts_.clear();
  // Without relays, a route keeps the slot of its ends on every fibre.
  if (NeedsOneTuning(demand.retuning) && !network_->has_relays())
    starts_ = available.StartsAtBothEnds(demand, AvailableSpectrum::Fibres::kTwo);

  if (!Augment()) return std::nullopt;
  KeepFirstCosts();
  if (!Augment()) return std::nullopt;
  return std::array<Path, 2>{TakePath(), TakePath()};
}

DisjointPaths::NodeState& DisjointPaths::At(NodeId node) {
  NodeState& state = nodes_[node];
  if (state.search != search_) {
    state = {.search = search_};
    visited_.push_back(node);
  }
  return state;
}

bool DisjointPaths::IsOpen(ArcId arc) {
  const std::span<const Word> usable = available_->Usable(arc);
  if (starts_.empty()) return Lowest(usable) >= 0;
  for (size_t i = 0; i < usable.size(); ++i) {
    if ((usable[i] & starts_[i]) != 0) return true;
  }
  return false;
}

// No arc costs less than the difference between the potentials of its ends.
Cost DisjointPaths::Potential(NodeId node) {
  return std::min(At(node).first_cost, first_path_cost_ - (*hops_left_)[node]);
}

bool DisjointPaths::Augment() {
  const uint32_t start = State(demand_->source, false);
  const uint32_t goal = State(demand_->destination, false);
  StepAt(start).cost = 0;
  queue_.assign(1, {0, start});
  while (!StepAt(goal).settled) {
    if (queue_.empty()) return false;
    work::Checkpoint(3);
    std::ranges::pop_heap(queue_, std::greater<>());
    const uint32_t state = queue_.back().second;
    queue_.pop_back();
    if (!std::exchange(StepAt(state).settled, true) && state != goal) Relax(state);
  }
  for (uint32_t state = goal; state != start; state = StepAt(state).from) {
    const ArcId arc = StepAt(state).arc;
    if (Carries(Reverse(arc))) {
      carried_in_[Reverse(arc)] = 0;
    } else {
      carried_in_[arc] = search_;
      At(network_->head(arc)).is_transit = demand_->sharing.node_diverse && state != goal;
    }
  }
  return true;
}

void DisjointPaths::Relax(uint32_t state) {
  const bool must_cancel = state % 2 == 1;
  const Cost so_far = StepAt(state).cost;
  for (const ArcId arc : network_->ArcsFrom(NodeId(state / 2))) {
    const bool cancels = Carries(Reverse(arc));
    if (!cancels && (must_cancel || Carries(arc) || !IsOpen(arc))) continue;
    const Cost price = available_->Price(cancels ? Reverse(arc) : arc) + network_->metres(arc);
    const Cost cost = so_far + (cancels ? -price : price);
    const NodeId head = network_->head(arc);
    const uint32_t next = State(head, !cancels && At(head).is_transit);
    if (cost >= StepAt(next).cost) continue;
    StepAt(next) = {cost, state, arc};
    queue_.emplace_back(cost - Potential(head), next);
    std::ranges::push_heap(queue_, std::greater<>());
  }
}

void DisjointPaths::KeepFirstCosts() {
  first_path_cost_ = StepAt(State(demand_->destination, false)).cost;
  for (const NodeId node : visited_) {
    NodeState& state = nodes_[node];
    if (state.steps[0].settled) state.first_cost = state.steps[0].cost;
    state.steps = {};
  }
}

Path DisjointPaths::TakePath() {
  Path path;
  for (NodeId node = demand_->source; node != demand_->destination;) {
    const ArcId arc =
        *std::ranges::find_if(network_->ArcsFrom(node), [&](ArcId out) { return Carries(out); });
    carried_in_[arc] = 0;
    path.push_back(arc);
    node = network_->head(arc);
  }
  return path;
}

}  // namespace lightpath::routing

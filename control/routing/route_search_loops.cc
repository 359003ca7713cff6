// How the search finds a route that passes no node twice.
//
// A loop can pay, to reach a node that must be passed, a relay or a turn. Forbidding all loops
// would leave no two labels comparable. So only the nodes that have been repeated are tracked, and
// the search runs again until none is. That is decremental state-space relaxation (Boland,
// Dethridge and Dumitrescu, 2006; Righini and Salani, 2008), and it is exact.
#include <algorithm>
#include <utility>

#include "control/routing/route_search.h"

namespace lightpath::routing {
namespace {

constexpr size_t kMaxTrackedNodes = 64;  // The bits of Label::passed.
constexpr size_t kMaxLabelsOfAllRuns = 50'000;

}  // namespace

PricedRoute RouteSearch::WithoutLoops(PricedRoute walk) {
  tracked_bits_.resize(network_->node_count());
  size_t labels = 0;
  bool has_loop = true;
  while (walk && (has_loop = TrackRepeatedNodes(walk.route))) {
    if (tracked_.size() > kMaxTrackedNodes || labels >= kMaxLabelsOfAllRuns) {
      gave_up_ = true;
      break;
    }
    missed_narrowly_ = false;
    walk = Run({.max_labels = kMaxLabelsOfAllRuns - labels});
    labels += labels_.size();
    if (missed_narrowly_) walk = AfterNarrowMiss(std::move(walk));
  }
  UntrackNodes();
  if (!has_loop) return walk;
  // As a last resort, labels are compared as if the nodes that they have passed did not matter.
  walk = gave_up_ ? Run({.no_loops = true}) : PricedRoute();
  if (walk) gave_up_ = false;
  return walk;
}

void RouteSearch::UntrackNodes() {
  for (const NodeId node : tracked_) tracked_bits_[node] = 0;
  tracked_.clear();
}

// Returns whether there are any.
bool RouteSearch::TrackRepeatedNodes(const Route& route) {
  std::vector<NodeId> nodes;
  for (const Hop& hop : route) nodes.push_back(network_->head(hop.arc));
  std::ranges::sort(nodes);
  const size_t before = tracked_.size();
  for (size_t i = 1; i < nodes.size(); ++i) {
    if (nodes[i] != nodes[i - 1] || tracked_bits_[nodes[i]] != 0) continue;
    tracked_bits_[nodes[i]] = uint64_t{1} << tracked_.size() % kMaxTrackedNodes;
    tracked_.push_back(nodes[i]);
  }
  return tracked_.size() > before;
}

bool RouteSearch::Passes(uint32_t label, NodeId node) const {
  for (; label != kSourceLabel; label = labels_[label].parent) {
    if (labels_[label].node == node) return true;
  }
  return false;
}

}  // namespace lightpath::routing

#include "control/planning/common/shortest_paths.h"

#include <algorithm>
#include <functional>
#include <set>

namespace lightpath::planning {

void ShortestPaths::From(NodeId source, const Lengths& lengths, bool two_way) {
  Run(source, lengths, true, two_way);
}

void ShortestPaths::To(NodeId destination, const Lengths& lengths, bool two_way) {
  Run(destination, lengths, two_way, true);
}

void ShortestPaths::Run(NodeId start, const Lengths& lengths, bool forward, bool backward) {
  distances_.assign(network_->node_count(), kFar);
  arrivals_.assign(network_->node_count(), ArcId());
  distances_[start] = 0;
  for (heap_.assign(1, {0, start}); !heap_.empty();) {
    std::ranges::pop_heap(heap_, std::greater<>(), &std::pair<double, NodeId>::first);
    const auto [distance, node] = heap_.back();
    heap_.pop_back();
    if (distance > distances_[node]) continue;
    for (const ArcId arc : network_->ArcsFrom(node)) {
      const double onward =
          distance + (forward ? lengths[arc] : 0) + (backward ? lengths[Reverse(arc)] : 0);
      const NodeId next = network_->head(arc);
      if (onward >= distances_[next]) continue;
      distances_[next] = onward;
      arrivals_[next] = arc;
      heap_.emplace_back(onward, next);
      std::ranges::push_heap(heap_, std::greater<>(), &std::pair<double, NodeId>::first);
    }
  }
}

Path ShortestPaths::PathTo(NodeId node) const {
  Path path;
  for (; arrivals_[node].valid(); node = network_->tail(path.back()))
    path.push_back(arrivals_[node]);
  std::ranges::reverse(path);
  return path;
}

Lengths HopLengths(const Network& network) {
  Lengths lengths(network.arc_count());
  for (const ArcId arc : lengths.ids())
    lengths[arc] = 1 + 1e-12 * static_cast<double>(network.metres(arc));
  return lengths;
}

std::vector<Path> KShortestPaths(const Network& network, NodeId source, NodeId destination,
                                 size_t count) {
  const Lengths whole = HopLengths(network);
  ShortestPaths search(network);
  std::vector<Path> found;
  std::set<std::pair<double, Path>> candidates;
  const auto branch = [&](Path root, NodeId spur, const Lengths& lengths) {
    search.From(spur, lengths, false);
    if (search.distance(destination) == kFar) return;
    std::ranges::copy(search.PathTo(destination), std::back_inserter(root));
    double length = 0;
    for (const ArcId arc : root) length += whole[arc];
    candidates.emplace(length, std::move(root));
  };

  for (branch({}, source, whole); !candidates.empty();) {
    found.push_back(candidates.extract(candidates.begin()).value().second);
    if (found.size() == count) break;
    Lengths lengths = whole;
    Path root;
    for (const ArcId next : found.back()) {
      for (const Path& known : found) {
        if (known.size() > root.size() && std::equal(root.begin(), root.end(), known.begin())) {
          lengths[known[root.size()]] = kFar;
        }
      }
      branch(root, network.tail(next), lengths);
      for (const ArcId arc : network.ArcsFrom(network.tail(next))) lengths[Reverse(arc)] = kFar;
      root.push_back(next);
    }
  }
  return found;
}

}  // namespace lightpath::planning

#include "control/routing/route_table.h"

#include <algorithm>
#include <functional>
#include <queue>

namespace lightpath::routing {
namespace {

constexpr size_t kMostSteps = 200'000;
constexpr size_t kMostPathsKept = 500'000;

}  // namespace

RouteTable::RouteTable(const Network& network, size_t paths, Metric metric)
    : network_(&network), paths_(paths), metric_(metric), distances_(network, metric) {}

std::span<const Path> RouteTable::Between(NodeId source, NodeId destination) {
  if (listed_.size() * paths_ > kMostPathsKept) listed_.clear();
  const auto [entry, fresh] = listed_.try_emplace({source, destination});
  if (fresh) entry->second = List(source, destination);
  return entry->second;
}

std::vector<Path> RouteTable::List(NodeId source, NodeId destination) {
  struct Step {
    Cost cost;
    NodeId node;
    ArcId arc;
    size_t parent;
  };
  distances_.Trim();
  const Distances::Table& rest = distances_.To(destination);
  std::vector<Step> steps{{0, source, ArcId(), 0}};
  const auto passes = [&](size_t at, NodeId node) {
    while (at != 0 && steps[at].node != node) at = steps[at].parent;
    return steps[at].node == node;
  };
  // Of equal estimates the newest goes first, so that ties are not explored side by side.
  using Entry = std::pair<Cost, size_t>;
  std::priority_queue<Entry> open;
  if (rest[source] < kUnreachable) open.emplace(0, 0);
  std::vector<Path> paths;
  while (!open.empty() && paths.size() < paths_ && steps.size() < kMostSteps) {
    const size_t at = open.top().second;
    open.pop();
    if (steps[at].node == destination) {
      Path& path = paths.emplace_back();
      for (size_t back = at; back != 0; back = steps[back].parent) path.push_back(steps[back].arc);
      std::ranges::reverse(path);
      continue;
    }
    for (const ArcId arc : network_->ArcsFrom(steps[at].node)) {
      const NodeId next = network_->head(arc);
      if (passes(at, next)) continue;
      steps.push_back({steps[at].cost + LengthOf(*network_, arc, metric_), next, arc, at});
      open.emplace(-(steps.back().cost + rest[next]), steps.size() - 1);
    }
  }
  return paths;
}

}  // namespace lightpath::routing

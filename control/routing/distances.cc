#include "control/routing/distances.h"

#include <functional>
#include <queue>
#include <utility>
#include <vector>

namespace lightpath::routing {

Distances::Distances(const Network& network, Metric metric)
    : network_(&network), metric_(metric), tables_(network.node_count()) {}

const Distances::Table& Distances::To(NodeId target) {
  Table& table = tables_[target];
  if (!table.empty()) return table;
  table.assign(network_->node_count(), kUnreachable);
  entries_ += table.size();

  using Entry = std::pair<Cost, NodeId>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> frontier;
  table[target] = 0;
  frontier.emplace(0, target);
  while (!frontier.empty()) {
    const auto [cost, node] = frontier.top();
    frontier.pop();
    if (cost > table[node]) continue;
    for (const ArcId arc : network_->ArcsFrom(node)) {
      const Cost onward = cost + LengthOf(*network_, arc, metric_);
      if (onward < table[network_->head(arc)]) {
        table[network_->head(arc)] = onward;
        frontier.emplace(onward, network_->head(arc));
      }
    }
  }
  return table;
}

void Distances::Trim() {
  constexpr size_t kMaxEntries = size_t{1} << 20;
  if (entries_ <= kMaxEntries) return;
  for (Table& table : tables_) table = Table();
  entries_ = 0;
}

}  // namespace lightpath::routing

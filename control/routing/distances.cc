#include "control/routing/distances.h"

#include <algorithm>

namespace lightpath::routing {

Distances::Distances(const Network& network, Metric metric)
    : network_(&network), metric_(metric), tables_(network.node_count()) {}

Distances::Distances(const Network& network, const IdVector<ArcId, float>& noise)
    : network_(&network), noise_(&noise), tables_(network.node_count()) {}

const Distances::Table& Distances::To(NodeId target) {
  Table& table = tables_[target];
  if (!table.empty()) return table;
  // Both fibres of a link are equally long, so distances from the target are distances to it.
  search_.Run(*network_, target, [&](Cost so_far, ArcId arc) {
    if (noise_ == nullptr) return so_far + LengthOf(*network_, arc, metric_);
    return so_far +
           static_cast<Cost>(kNoiseCost * std::min((*noise_)[arc], (*noise_)[Reverse(arc)]));
  });
  table.assign(search_.costs().begin(), search_.costs().end());
  entries_ += table.size();
  return table;
}

void Distances::Trim() {
  constexpr size_t kMaxEntries = size_t{1} << 20;
  if (entries_ <= kMaxEntries) return;
  for (Table& table : tables_) table = Table();
  entries_ = 0;
}

}  // namespace lightpath::routing

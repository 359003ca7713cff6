#include "control/routing/distances.h"

#include <algorithm>

#include "control/base/work.h"

namespace lightpath::routing {

Distances::Table::Table(const Distances& owner, NodeId target) : owner_(&owner) {
  search_.Start(owner.network_->node_count(), target);
  work::Count(std::ssize(search_.costs()) / 32);
}

// Both fibres of a link are equally long, so distances from the target are distances to it.
Cost Distances::Table::SettleUpTo(NodeId wanted) {
  const Network& network = *owner_->network_;
  while (search_.cost(wanted) > radius_) {
    work::Checkpoint(2);
    const std::optional<NodeId> node = search_.SettleNext();
    radius_ = node ? search_.cost(*node) : kUnreachable;
    if (!node) break;
    for (const ArcId arc : network.ArcsFrom(*node))
      search_.Relax(*node, arc, network.head(arc), radius_ + owner_->LengthOf(arc));
  }
  return search_.cost(wanted);
}

Distances::Distances(const Network& network, Metric metric) : network_(&network), metric_(metric) {}

Distances::Distances(const Network& network, const IdVector<ArcId, float>& noise)
    : network_(&network), noise_(&noise) {}

Distances::Table& Distances::To(NodeId target) {
  Table& table = tables_.try_emplace(target, *this, target).first->second;
  table.owner_ = this;  // The owner may have been moved.
  return table;
}

void Distances::Trim() {
  constexpr size_t kMaxEntries = size_t{1} << 19;
  if (tables_.size() * network_->node_count() > kMaxEntries) tables_.clear();
}

Cost Distances::LengthOf(ArcId arc) const {
  if (noise_ == nullptr) return routing::LengthOf(*network_, arc, metric_);
  return static_cast<Cost>(kNoiseCost * std::min((*noise_)[arc], (*noise_)[Reverse(arc)]));
}

}  // namespace lightpath::routing

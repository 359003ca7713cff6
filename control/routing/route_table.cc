#include "control/routing/route_table.h"

#include "control/base/work.h"

namespace lightpath::routing {
namespace {

constexpr size_t kMaxSteps = 200'000;
constexpr size_t kMaxPathsKept = 500'000;

}  // namespace

RouteTable::RouteTable(const Network& network, size_t paths, Metric metric)
    : network_(&network), paths_(paths), metric_(metric), distances_(network, metric) {}

const graph::BestFirstListing& RouteTable::Between(NodeId source, NodeId destination) {
  if (listed_.size() * paths_ > kMaxPathsKept) listed_.clear();
  if (const auto known = listed_.find({source, destination}); known != listed_.end())
    return known->second;
  graph::BestFirstListing listing = List(source, destination);
  return listed_[{source, destination}] = std::move(listing);
}

graph::BestFirstListing RouteTable::List(NodeId source, NodeId destination) {
  distances_.Trim();
  Distances::Table& remaining = distances_.To(destination);
  if (remaining[source] >= kUnreachable) return {};
  return graph::ListBestFirst(
      *network_, source, destination, [&](ArcId arc) { return LengthOf(*network_, arc, metric_); },
      [&](NodeId node) {
        work::Checkpoint(3);
        return remaining[node];
      },
      {.paths = paths_, .steps = kMaxSteps});
}

}  // namespace lightpath::routing

#include "control/routing/route_table.h"

namespace lightpath::routing {
namespace {

constexpr size_t kMaxSteps = 200'000;
constexpr size_t kMaxPathsKept = 500'000;

}  // namespace

RouteTable::RouteTable(const Network& network, size_t paths, Metric metric)
    : network_(&network), paths_(paths), metric_(metric), distances_(network, metric) {}

const graph::BestFirstListing& RouteTable::Between(NodeId source, NodeId destination) {
  if (listed_.size() * paths_ > kMaxPathsKept) listed_.clear();
  const auto [entry, is_new] = listed_.try_emplace({source, destination});
  if (is_new) entry->second = List(source, destination);
  return entry->second;
}

graph::BestFirstListing RouteTable::List(NodeId source, NodeId destination) {
  distances_.Trim();
  const Distances::Table& remaining = distances_.To(destination);
  if (remaining[source] >= kUnreachable) return {};
  return graph::ListBestFirst(
      *network_, source, destination, [&](ArcId arc) { return LengthOf(*network_, arc, metric_); },
      [&](NodeId node) { return remaining[node]; }, {.paths = paths_, .steps = kMaxSteps});
}

}  // namespace lightpath::routing

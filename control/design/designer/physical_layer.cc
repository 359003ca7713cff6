#include "control/design/designer/physical_layer.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "control/base/text.h"
#include "control/planning/protection/reoptimiser/reoptimiser.h"

namespace lightpath::design {

PhysicalLayer::PhysicalLayer(std::shared_ptr<const Network> network, LightpathRequest terms)
    : network_(std::move(network)),
      terms_(std::move(terms)),
      conditions_(*network_),
      ledger_(*network_),
      router_(ledger_, conditions_, routing::kDefaultPolicy) {}

LightpathRequest PhysicalLayer::RequestFor(Ends ends) const {
  LightpathRequest request = terms_;
  request.source = network_->node(NodeId(ends.from)).name;
  request.destination = network_->node(NodeId(ends.to)).name;
  return request;
}

int PhysicalLayer::Hops(Ends ends) {
  const auto [entry, fresh] =
      hops_.emplace(Ends{std::min(ends.from, ends.to), std::max(ends.from, ends.to)}, 0);
  if (fresh) {
    const routing::RoutingResult result =
        router_.Find(DemandOf(*network_, RequestFor(entry->first)), Relaxation::kEmpty);
    entry->second = static_cast<int>(result.working.size() + result.backup.size());
  }
  return entry->second;
}

bool PhysicalLayer::Light(Ends ends) {
  const Demand demand = DemandOf(*network_, RequestFor(ends));
  const routing::RoutingResult result = router_.Find(demand);
  if (result)
    ledger_.Set(LightpathId(lit_++),
                ReservationOf(demand.sharing, {result.working, result.backup}));
  return static_cast<bool>(result);
}

void PhysicalLayer::Clear() {
  while (lit_ > 0) ledger_.Set(LightpathId(--lit_), {});
}

migration::Snapshot PhysicalLayer::SnapshotOf(const std::vector<Ends>& lightpaths) const {
  migration::Snapshot snapshot(network_);
  for (const Ends ends : lightpaths) {
    LightpathRequest request = RequestFor(ends);
    request.name = fmt::format("L{}", snapshot.entries.size() + 1);
    snapshot.entries.Add({request, {SharingClassOf(*network_, request)}});
  }
  return snapshot;
}

PhysicalLayer::Verdict PhysicalLayer::LightAll(const std::vector<Ends>& lightpaths,
                                               int64_t planner_steps) {
  if (std::ranges::any_of(lightpaths, [&](Ends ends) { return Hops(ends) == 0; }))
    return {.impossible = true};
  std::vector<size_t> order(lightpaths.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](size_t i) { return Hops(lightpaths[i]); });
  std::vector<RoutePair> routes(lightpaths.size());
  // The order in which they are given is the one that HLDA has lit them in.
  for (int attempt = 0; attempt < 2; ++attempt, std::ranges::sort(order)) {
    Clear();
    const auto light = [&](size_t i) {
      if (!Light(lightpaths[i])) return false;
      routes[i] = RoutesOf(ledger_[LightpathId(lit_ - 1)]);
      return true;
    };
    if (std::ranges::all_of(order, light)) return {std::move(routes)};
  }
  if (planner_steps == 0) return {};

  planning::protection::Reoptimiser planner(SnapshotOf(lightpaths), {.work_limit = planner_steps});
  planner.Run().IgnoreError();  // It leaves its best plan.
  const migration::MigrationState best = planner.best_known().current().best;
  if (!best.objective().shortfall.empty())
    return {.impossible = planner.best_known().least_degraded() > 0};
  for (size_t i = 0; i < routes.size(); ++i) routes[i] = RoutesOf(best.ledger()[LightpathId(i)]);
  return {std::move(routes)};
}

}  // namespace lightpath::design

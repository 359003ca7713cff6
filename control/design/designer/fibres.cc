#include "control/design/designer/fibres.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "control/base/text.h"
#include "control/planning/protection/reoptimiser/reoptimiser.h"

namespace lightpath::design {

Fibres::Fibres(std::shared_ptr<const Network> network, LightpathRequest terms)
    : network_(std::move(network)),
      terms_(std::move(terms)),
      conditions_(*network_),
      ledger_(*network_),
      router_(ledger_, conditions_, kDefaultPolicy) {}

LightpathRequest Fibres::RequestFor(Ends ends) const {
  LightpathRequest request = terms_;
  request.source = network_->node(NodeId(ends.from)).name;
  request.destination = network_->node(NodeId(ends.to)).name;
  return request;
}

int Fibres::Hops(Ends ends) {
  const auto [entry, fresh] =
      hops_.emplace(Ends{std::min(ends.from, ends.to), std::max(ends.from, ends.to)}, 0);
  if (fresh) {
    const Routing routing =
        router_.Find(DemandOf(*network_, RequestFor(entry->first)), Assume::kEmpty);
    entry->second = static_cast<int>(routing.working.size() + routing.backup.size());
  }
  return entry->second;
}

bool Fibres::Light(Ends ends) {
  const Demand demand = DemandOf(*network_, RequestFor(ends));
  const Routing routing = router_.Find(demand);
  if (routing)
    ledger_.Set(LightpathId(lit_++), HoldingOf(demand.service, {routing.working, routing.backup}));
  return static_cast<bool>(routing);
}

void Fibres::Clear() {
  while (lit_ > 0) ledger_.Set(LightpathId(--lit_), {});
}

Snapshot Fibres::SnapshotOf(const std::vector<Ends>& lightpaths) const {
  Snapshot snapshot(network_);
  for (const Ends ends : lightpaths) {
    LightpathRequest request = RequestFor(ends);
    request.name = fmt::format("L{}", snapshot.bookings.size() + 1);
    snapshot.bookings.Add({request, {ServiceOf(*network_, request)}});
  }
  return snapshot;
}

Fibres::Verdict Fibres::LightAll(const std::vector<Ends>& lightpaths, int64_t planner_steps) {
  if (std::ranges::any_of(lightpaths, [&](Ends ends) { return Hops(ends) == 0; }))
    return {.impossible = true};
  std::vector<size_t> order(lightpaths.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](size_t i) { return Hops(lightpaths[i]); });
  std::vector<Routes> routes(lightpaths.size());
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

  Reoptimiser planner(SnapshotOf(lightpaths), {.work_limit = planner_steps});
  planner.Run().IgnoreError();  // It leaves its best plan.
  const Replica best = planner.podium().standing().best;
  if (!best.merit().shortfall.empty()) return {.impossible = planner.podium().least_in_need() > 0};
  for (size_t i = 0; i < routes.size(); ++i) routes[i] = RoutesOf(best.ledger()[LightpathId(i)]);
  return {std::move(routes)};
}

}  // namespace lightpath::design

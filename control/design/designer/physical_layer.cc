#include "control/design/designer/physical_layer.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "control/base/text.h"
#include "control/planning/protection/reoptimiser/reoptimiser.h"
#include "control/routing/port_assignment.h"

namespace lightpath::design {

PhysicalLayer::PhysicalLayer(std::shared_ptr<const Network> network, LightpathRequest terms)
    : network_(std::move(network)),
      terms_(std::move(terms)),
      conditions_(*network_),
      ledger_(*network_),
      ports_(*network_),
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

template <class Visit>
void PhysicalLayer::ForPorts(const PhysicalLightpath& lightpath, Visit visit) const {
  const bool two_way = !terms_.unidirectional;
  if (!lightpath.source_port.empty())
    visit(NodeId(lightpath.ends.from), lightpath.source_port, SourceSides(two_way));
  if (!lightpath.destination_port.empty())
    visit(NodeId(lightpath.ends.to), lightpath.destination_port, DestinationSides(two_way));
}

bool PhysicalLayer::Light(Ends ends) {
  LightpathRequest request = RequestFor(ends);
  Demand demand = DemandOf(*network_, request);
  routing::RoutingResult result;
  const auto fits = [&](const Demand& with_groups) {
    return static_cast<bool>(result = router_.Find(with_groups));
  };
  const auto has_groups = [&](NodeId node) {
    return !network_->node(node).add_drop_groups.empty();
  };
  const auto any_port = [](NodeId, const std::string&, Sides) { return true; };
  const bool found =
      has_groups(demand.source) || has_groups(demand.destination)
          ? routing::AssignPorts(*network_, ports_, {}, any_port, request, demand, fits)
                .value_or(false)
          : fits(demand);
  if (!found) return false;

  const PhysicalLightpath& lightpath = lit_.emplace_back(
      PhysicalLightpath{ends,
                        has_groups(demand.source) ? request.source_port : "",
                        has_groups(demand.destination) ? request.destination_port : "",
                        {std::move(result.working), std::move(result.backup)}});
  ledger_.Set(LightpathId(lit_.size() - 1), ReservationOf(demand.sharing, lightpath.routes));
  ForPorts(lightpath, std::bind_front(&Ports::Take, &ports_));
  return true;
}

void PhysicalLayer::Clear() {
  for (; !lit_.empty(); lit_.pop_back()) {
    ledger_.Set(LightpathId(lit_.size() - 1), {});
    ForPorts(lit_.back(), std::bind_front(&Ports::Release, &ports_));
  }
}

migration::Snapshot PhysicalLayer::SnapshotOf(
    const std::vector<PhysicalLightpath>& lightpaths) const {
  migration::Snapshot snapshot(network_);
  for (const PhysicalLightpath& lightpath : lightpaths) {
    LightpathRequest request = RequestFor(lightpath.ends);
    request.source_port = lightpath.source_port;
    request.destination_port = lightpath.destination_port;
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
  // Tries the longest first, and then the order given. The HLDA heuristic has lit its lightpaths in
  // that order already, so the second try always succeeds for its topologies.
  for (int attempt = 0; attempt < 2; ++attempt, std::ranges::sort(order)) {
    Clear();
    if (!std::ranges::all_of(order, [&](size_t i) { return Light(lightpaths[i]); })) continue;
    std::vector<PhysicalLightpath> lit(order.size());
    for (size_t i = 0; i < order.size(); ++i) lit[order[i]] = lit_[i];
    return {std::move(lit)};
  }
  return planner_steps == 0 ? Verdict() : RunPlanner(lightpaths, planner_steps);
}

PhysicalLayer::Verdict PhysicalLayer::RunPlanner(const std::vector<Ends>& lightpaths,
                                                 int64_t steps) const {
  routing::RoundRobinPorts ports(*network_);
  std::vector<PhysicalLightpath> lit;
  for (const Ends ends : lightpaths) {
    LightpathRequest request = RequestFor(ends);
    if (!ports.Assign(request).ok()) return {.impossible = true};
    lit.push_back({ends, request.source_port, request.destination_port});
  }
  planning::protection::Reoptimiser planner(SnapshotOf(lit), {.work_limit = steps});
  planner.Run().IgnoreError();  // An error leaves its best plan.
  const migration::MigrationState best = planner.best_known().current().best;
  // With add/drop groups the planner proves only bounds that ignore them, so its proof holds for
  // every other choice of ports too.
  if (!best.objective().shortfall.empty())
    return {.impossible = planner.best_known().least_degraded() > 0};
  for (size_t i = 0; i < lit.size(); ++i) lit[i].routes = RoutesOf(best.ledger()[LightpathId(i)]);
  return {std::move(lit)};
}

}  // namespace lightpath::design

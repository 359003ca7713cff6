#include "control/planning/protection/reoptimiser/comparison.h"

#include <algorithm>
#include <map>

#include "control/base/status_macros.h"
#include "control/planning/common/fibres.h"
#include "control/planning/ilp/glpk.h"
#include "control/planning/protection/layout/path_list.h"
#include "control/routing/router.h"

namespace lightpath::planning::protection {
namespace {

constexpr size_t kBypasses = 16;

// The working channels that have a backup, on each fibre.
IdVector<ArcId, int> ProtectedLoads(const migration::MigrationState& plan) {
  IdVector<ArcId, int> loads(plan.lightpath_index().network().arc_count());
  for (const LightpathId id : plan.lightpath_index().ids()) {
    const Reservation& reservation = plan.ledger()[id];
    if (reservation[RouteRole::kBackup].empty()) continue;
    for (const Hop& hop : reservation[RouteRole::kWorking]) {
      ForFibres(hop.arc, reservation.sharing.two_way,
                [&](ArcId fibre) { loads[fibre] += hop.slot.width; });
    }
  }
  return loads;
}

}  // namespace

int64_t PriceDedicatedBackups(const migration::MigrationState& plan) {
  const migration::LightpathIndex& lightpath_index = plan.lightpath_index();
  const Ledger empty(lightpath_index.network());
  const Conditions conditions(lightpath_index.network());
  routing::Router router(empty, conditions);
  int64_t spare = 0;
  for (const LightpathId id : lightpath_index.ids()) {
    const Reservation& reservation = plan.ledger()[id];
    if (reservation[RouteRole::kBackup].empty()) continue;
    Demand demand = plan.DemandFor(id);
    demand.sharing.protection = Protection::kDedicated;
    const Route shortest = router.FindBackup(demand, reservation[RouteRole::kWorking]);
    const Route& backup = shortest.empty() ? reservation[RouteRole::kBackup] : shortest;
    spare += std::ssize(backup) * backup.front().slot.width * (demand.sharing.two_way ? 2 : 1);
  }
  return spare;
}

absl::StatusOr<LinkProtection> PriceLinkProtection(
    const migration::MigrationState& plan, WorkBudget& budget, int memory_limit_mb,
    const std::function<void(const LinkProtection&)>& on_price) {
  const Network& network = plan.lightpath_index().network();
  const IdVector<ArcId, int> loads = ProtectedLoads(plan);
  LinkProtection price;
  ilp::Model model;
  ilp::Values start;  // Everything on the shortest bypass.
  std::map<std::pair<ArcId, RiskId>, ilp::Sum> needs;
  for (const ArcId arc : loads.ids()) {
    if (loads[arc] == 0) continue;
    const Route link = OnChannel({arc}, 0);
    const PathList bypasses =
        ListPaths(plan.lightpath_index().snapshot(),
                  Avoiding(network, {network.tail(arc), network.head(arc)}, link),
                  RouteRole::kBackup, ServiceLevel::kFull, kBypasses, budget);
    if (bypasses.paths.empty()) {
      if (price.unprotectable.empty() || price.unprotectable.back() != LinkOf(arc))
        price.unprotectable.push_back(LinkOf(arc));
      continue;
    }
    ilp::Sum bypassed;
    for (const Path& path : bypasses.paths) {
      const ilp::Variable flow =
          model.Integer(ilp::Name("flow", arc.index(), bypassed.size()), 0, loads[arc]);
      start.Add(bypassed.empty() ? loads[arc] : 0);
      bypassed.push_back({flow});
      for (const RiskId risk : RisksOf(network, link, TransitNodes::kLeaveOut)) {
        for (const ArcId fibre : path) needs[{fibre, risk}].push_back({flow});
      }
    }
    model.Equal(ilp::Name("bypassed", arc.index()), std::move(bypassed), loads[arc]);
  }

  IdVector<ArcId, ilp::Variable> spare(network.arc_count());
  for (auto& [key, sum] : needs) {
    const auto [fibre, risk] = key;
    if (!spare[fibre].valid()) {
      spare[fibre] = model.Integer(ilp::Name("spare", fibre.index()), 0, ilp::kInfinity, 1);
      start.Add(0);
    }
    double need = 0;
    for (const ilp::Term& term : sum) need += start[term.variable];
    start[spare[fibre]] = std::max(start[spare[fibre]], need);
    sum.push_back({spare[fibre], -1});
    model.AtMost(ilp::Name("risk", fibre.index(), risk.index()), std::move(sum), 0);
  }
  if (needs.empty()) return price;
  const auto take = [&](const ilp::Values& values) {
    price.spare_channel_links = model.Cost(values);
    on_price(price);
  };
  take(start);
  LP_RETURN_IF_ERROR(ilp::Solve(
      model, start,
      {.on_solution = take, .on_bound = [](int64_t) {}, .satisfied = [] { return false; }},
      memory_limit_mb, budget));
  return price;
}

}  // namespace lightpath::planning::protection

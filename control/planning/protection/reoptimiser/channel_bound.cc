#include "control/planning/protection/reoptimiser/channel_bound.h"

#include <algorithm>
#include <utility>

#include "control/planning/rwa/bounds/flow_bound.h"

namespace lightpath::planning::protection {
namespace {

constexpr double kGap = 0.02;
// For one flow problem.
constexpr int64_t kMostSteps = 100'000'000;

// A problem without connections, on the network less its closed links and those of `failed`.
// Channels are closed if they are foreign, or if a pinned lightpath has reserved them as one of
// `kinds`. Ids stay the same.
rwa::Problem Remainder(const migration::Snapshot& snapshot, const Ledger& pinned,
                       std::span<const ReservationKind> kinds, RiskId failed, WorkBudget& budget) {
  const Network& network = *snapshot.network;
  NetworkSpec spec{.grid = network.grid(), .reserved = network.reserved_everywhere()};
  for (const NodeId node : network.nodes()) spec.nodes.push_back({network.node(node).name});
  for (const LinkId link : network.links()) {
    if (IsOpen(snapshot.conditions.restrictions[link], RouteRole::kWorking, ServiceLevel::kFull) &&
        (!failed.valid() || std::ranges::count(network.LinksOf(failed), link) == 0)) {
      spec.links.push_back(network.link(link));
      spec.links.back().optics = {};
    }
  }
  rwa::Problem problem{*Network::Build(std::move(spec), &network)};
  problem.channels = network.grid().channels;
  for (const ArcId arc : IdRange<ArcId>(network.arc_count())) {
    for (uint16_t channel = 0; std::cmp_less(channel, problem.channels); ++channel) {
      const auto held = [&](ReservationKind kind) {
        return pinned.held(kind).HasAny(arc, {channel, 1});
      };
      if (std::ranges::any_of(kinds, held) ||
          snapshot.conditions.foreign.HasAny(arc, {channel, 1})) {
        problem.closed.push_back({arc, {channel, 1}});
      }
    }
  }
  budget.Spend(network.arc_count() * (200 + problem.channels));
  return problem;
}

void Want(rwa::Problem& problem, const Demand& demand, int routes) {
  problem.connections.insert(problem.connections.end(), routes * demand.width,
                             {demand.source, demand.destination, demand.sharing.two_way});
}

int64_t Solve(rwa::Problem problem, int64_t known, WorkBudget& budget) {
  if (problem.connections.empty()) return known;
  const rwa::Instance instance(std::move(problem));
  rwa::BestKnown best_known(instance);
  best_known.RaiseBound(known);
  WorkBudget share(budget, kMostSteps);
  rwa::FlowBound(instance, best_known).Improve(kGap, share);
  return best_known.bound();
}

std::vector<RiskId> BusiestFirst(const migration::MigrationState& known) {
  const Network& network = known.lightpath_index().network();
  std::vector<RiskId> risks = network.groups();
  for (const LinkId link : network.links()) risks.push_back(Network::RiskOf(link));
  IdVector<RiskId, size_t> load(network.risk_count());
  for (const RiskId risk : risks) {
    for (const LinkId link : network.LinksOf(risk)) {
      load[risk] += std::ranges::count(known.ledger().ClaimsOn(link), RouteRole::kWorking,
                                       [](const Claim& claim) { return claim.role; });
    }
  }
  std::ranges::stable_sort(risks, std::greater<>(), [&](RiskId risk) { return load[risk]; });
  return risks;
}

}  // namespace

void BoundChannels(const migration::MigrationState& known, std::span<const LightpathId> served,
                   WorkBudget& budget, const std::function<void(int)>& on_bound) {
  const migration::LightpathIndex& lightpath_index = known.lightpath_index();
  const Ledger pinned = PinnedLedger(lightpath_index);
  const int reached = migration::SpectrumUsage(known.ledger()).channels;
  int64_t bound = migration::SpectrumUsage(pinned).channels;
  for (const LightpathId id : served) {
    const Route& kept = lightpath_index[id].reservation[RouteRole::kWorking];
    const bool keeps_slot =
        lightpath_index.demand(id).retuning == Retuning::kFixed && !kept.empty();
    bound = std::max<int64_t>({bound, lightpath_index.demand(id).width,
                               lightpath_index[id].keeps_working ? ChannelsUsed(kept) : 0,
                               keeps_slot ? kept.front().slot.end() : 0});
  }
  on_bound(static_cast<int>(bound));

  // `routes(protection)` is how many routes of a lightpath of that class are lit together.
  const auto raise = [&](ReservationKind beside, RiskId failed, auto routes) {
    if (bound >= reached || budget.exhausted()) return;
    const std::array kinds{ReservationKind::kExclusive, beside};
    rwa::Problem problem = Remainder(lightpath_index.snapshot(), pinned, kinds, failed, budget);
    for (const LightpathId id : served) {
      Want(problem, lightpath_index.demand(id),
           routes(lightpath_index.demand(id).sharing.protection));
    }
    const int64_t higher = Solve(std::move(problem), bound, budget);
    if (higher > std::exchange(bound, higher)) on_bound(static_cast<int>(bound));
  };
  const auto any = [&](auto test) {
    return std::ranges::any_of(served, [&](LightpathId id) {
      return test(lightpath_index.demand(id).sharing.protection);
    });
  };
  raise(ReservationKind::kDedicated, RiskId(), [](Protection protection) {
    if (protection == Protection::kPreemptible) return 0;
    return HasBackup(protection) && protection != Protection::kShared ? 2 : 1;
  });
  if (any([](Protection protection) { return protection == Protection::kPreemptible; })) {
    raise(ReservationKind::kExtraTraffic, RiskId(),
          [](Protection protection) { return protection == Protection::kOnePlusOne ? 2 : 1; });
  }
  if (!any(HasBackup)) return;
  for (const RiskId risk : BusiestFirst(known)) {
    raise(ReservationKind::kDedicated, risk,
          [](Protection protection) { return HasBackup(protection) ? 1 : 0; });
  }
}

size_t BoundUnserved(const migration::LightpathIndex& lightpath_index, WorkBudget& budget) {
  const std::array kinds{ReservationKind::kExclusive, ReservationKind::kExtraTraffic};
  rwa::Problem problem =
      Remainder(lightpath_index.snapshot(), PinnedLedger(lightpath_index), kinds, RiskId(), budget);
  problem.goal = rwa::Goal::kMostServed;
  for (const LightpathId id : lightpath_index.ids()) {
    Demand narrow = lightpath_index.demand(id);
    narrow.width = 1;
    if (lightpath_index[id].reservation[RouteRole::kWorking].empty()) Want(problem, narrow, 1);
  }
  return Solve(std::move(problem), 0, budget);
}

}  // namespace lightpath::planning::protection

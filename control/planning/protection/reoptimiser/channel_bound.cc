#include "control/planning/protection/reoptimiser/channel_bound.h"

#include <algorithm>
#include <utility>

#include "control/planning/rwa/bounds/flow_bound.h"

namespace lightpath {
namespace {

constexpr double kGap = 0.02;
// For one flow problem.
constexpr int64_t kMostSteps = 100'000'000;

// The network without its closed links and those of `failed`, nor the channels that are foreign, or
// pinned in one of those tenures. Ids stay the same.
Problem Remainder(const Snapshot& snapshot, const Ledger& pinned, std::span<const Tenure> tenures,
                  RiskId failed, Effort& effort) {
  const Network& network = *snapshot.network;
  NetworkSpec spec{.grid = network.grid(), .reserved = network.reserved_everywhere()};
  for (const NodeId node : network.nodes()) spec.nodes.push_back({network.node(node).name});
  for (const LinkId link : network.links()) {
    if (IsOpen(snapshot.conditions.closures[link], RouteRole::kWorking, Form::kFull) &&
        (!failed.valid() || std::ranges::count(network.LinksOf(failed), link) == 0)) {
      spec.links.push_back(network.link(link));
    }
  }
  Problem problem{*Network::Build(std::move(spec), &network)};
  problem.channels = network.grid().channels;
  for (const ArcId arc : IdRange<ArcId>(network.arc_count())) {
    for (uint16_t channel = 0; std::cmp_less(channel, problem.channels); ++channel) {
      const auto held = [&](Tenure tenure) {
        return pinned.held(tenure).HasAny(arc, {channel, 1});
      };
      if (std::ranges::any_of(tenures, held) ||
          snapshot.conditions.foreign.HasAny(arc, {channel, 1})) {
        problem.closed.push_back({arc, {channel, 1}});
      }
    }
  }
  effort.Spend(network.arc_count() * (200 + problem.channels));
  return problem;
}

void Want(Problem& problem, const Demand& demand, int routes) {
  problem.connections.insert(problem.connections.end(), routes * demand.width,
                             {demand.source, demand.destination, demand.service.two_way});
}

int64_t Solve(Problem problem, int64_t known, Effort& effort) {
  if (problem.connections.empty()) return known;
  const Workload workload(std::move(problem));
  Board board(workload);
  board.RaiseBound(known);
  Effort share(effort, kMostSteps);
  FlowBound(workload, board).Improve(kGap, share);
  return board.bound();
}

std::vector<RiskId> BusiestFirst(const Replica& known) {
  const Network& network = known.roster().network();
  std::vector<RiskId> risks = network.groups();
  for (const LinkId link : network.links()) risks.push_back(Network::RiskOf(link));
  IdVector<RiskId, size_t> load(network.risk_count());
  for (const RiskId risk : risks) {
    for (const LinkId link : network.LinksOf(risk)) {
      load[risk] +=
          std::ranges::count(known.ledger().ClaimsOn(link), RouteRole::kWorking, &Claim::role);
    }
  }
  std::ranges::stable_sort(risks, std::greater<>(), [&](RiskId risk) { return load[risk]; });
  return risks;
}

}  // namespace

void BoundChannels(const Replica& known, std::span<const LightpathId> served, Effort& effort,
                   const std::function<void(int)>& on_bound) {
  const Roster& roster = known.roster();
  const Ledger pinned = PinnedLedger(roster);
  const int reached = SpectrumUsage(known.ledger()).channels;
  int64_t bound = SpectrumUsage(pinned).channels;
  for (const LightpathId id : served) {
    const Route& kept = roster[id].holding[RouteRole::kWorking];
    bound = std::max<int64_t>(
        {bound, roster.demand(id).width, roster[id].keeps_working ? TopOf(kept) : 0});
  }
  on_bound(static_cast<int>(bound));

  // `routes` says how many of each class's count.
  const auto raise = [&](Tenure beside, RiskId failed, auto routes) {
    if (bound >= reached || effort.exhausted()) return;
    const std::array tenures{Tenure::kExclusive, beside};
    Problem problem = Remainder(roster.snapshot(), pinned, tenures, failed, effort);
    for (const LightpathId id : served) {
      Want(problem, roster.demand(id), routes(roster.demand(id).service.protection));
    }
    const int64_t higher = Solve(std::move(problem), bound, effort);
    if (higher > std::exchange(bound, higher)) on_bound(static_cast<int>(bound));
  };
  const auto any = [&](auto test) {
    return std::ranges::any_of(
        served, [&](LightpathId id) { return test(roster.demand(id).service.protection); });
  };
  raise(Tenure::kDedicated, RiskId(), [](Protection protection) {
    if (protection == Protection::kPreemptible) return 0;
    return HasBackup(protection) && protection != Protection::kShared ? 2 : 1;
  });
  if (any([](Protection protection) { return protection == Protection::kPreemptible; })) {
    raise(Tenure::kBorrowed, RiskId(),
          [](Protection protection) { return protection == Protection::kOnePlusOne ? 2 : 1; });
  }
  if (!any(HasBackup)) return;
  for (const RiskId risk : BusiestFirst(known)) {
    raise(Tenure::kDedicated, risk,
          [](Protection protection) { return HasBackup(protection) ? 1 : 0; });
  }
}

size_t BoundUnserved(const Roster& roster, Effort& effort) {
  const std::array tenures{Tenure::kExclusive, Tenure::kBorrowed};
  Problem problem = Remainder(roster.snapshot(), PinnedLedger(roster), tenures, RiskId(), effort);
  problem.goal = Goal::kMostServed;
  for (const LightpathId id : roster.ids()) {
    Demand narrow = roster.demand(id);
    narrow.width = 1;
    if (roster[id].holding[RouteRole::kWorking].empty()) Want(problem, narrow, 1);
  }
  return Solve(std::move(problem), 0, effort);
}

}  // namespace lightpath

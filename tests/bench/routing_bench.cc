#include <deque>
#include <functional>
#include <queue>

#include "control/base/status_macros.h"
#include "control/routing/diagnosis.h"
#include "control/routing/router.h"
#include "tests/bench/bench.h"

namespace lightpath {
namespace {

constexpr int kSamples = 20'000;

double ShareTaken(const Ledger& ledger) {
  const Network& network = ledger.network();
  int taken = 0;
  for (const LinkId link : network.links()) {
    for (const ReservationKind kind : {ReservationKind::kExclusive, ReservationKind::kShared}) {
      taken += Count(ledger.held(kind)[ForwardArc(link)]);
    }
  }
  return taken / static_cast<double>(network.links().size() * network.grid().channels);
}

// The peer: one textbook search, which ignores the spectrum.
int64_t PlainDijkstra(const Network& network, const Demand& demand) {
  IdVector<NodeId, int64_t> distance(network.node_count(), kAnyLength);
  using Entry = std::pair<int64_t, NodeId>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> frontier;
  for (frontier.emplace(0, demand.source); frontier.top().second != demand.destination;) {
    const auto [metres, node] = frontier.top();
    frontier.pop();
    for (const ArcId arc : network.ArcsFrom(node)) {
      if (metres + network.metres(arc) >= distance[network.head(arc)]) continue;
      distance[network.head(arc)] = metres + network.metres(arc);
      frontier.emplace(distance[network.head(arc)], network.head(arc));
    }
  }
  return frontier.top().first;
}

absl::Status BenchPeer(const Network& network, const std::function<Demand()>& any_demand) {
  Samples plain;
  for (int i = 0; i < kSamples; ++i) {
    const Demand demand = any_demand();
    if (plain.Measure([&] { return PlainDijkstra(network, demand); }) <= 0) {
      return absl::InternalError("a route has no length");
    }
  }
  plain.Show("peer: one Dijkstra search, blind to spectrum");
  return absl::OkStatus();
}

// Each demand has one of those widths.
absl::Status BenchOn(NetworkSpec spec, const std::vector<uint16_t>& widths) {
  const auto network = Built(std::move(spec));
  const Conditions conditions(*network);
  Ledger ledger(*network);
  routing::Router router(ledger, conditions, routing::kDefaultPolicy);
  Dice dice(1);
  const auto any_demand = [&](Protection protection) {
    const auto [source, destination] = AnyPair(dice, network->node_count());
    return Demand{source, destination, {protection}, dice.Pick(widths)};
  };

  // Half shared and half unprotected. Random ones leave as others come, so the spectrum ages.
  std::vector<LightpathId> live;
  size_t next_id = 0;
  const auto churn = [&](int arrivals) {
    for (int i = 0; i < arrivals || ShareTaken(ledger) < 0.6; ++i) {
      while (ShareTaken(ledger) >= 0.6) {
        std::swap(live[dice.Below(live.size())], live.back());
        ledger.Set(live.back(), {});
        live.pop_back();
      }
      const Demand demand = any_demand(i % 2 == 0 ? Protection::kShared : Protection::kNone);
      if (routing::RoutingResult result = router.Find(demand)) {
        live.emplace_back(next_id++);
        ledger.Set(live.back(),
                   {demand.sharing, {std::move(result.working), std::move(result.backup)}});
      }
    }
  };
  churn(10'000);
  Figure(fmt::format("{} {} positions", network->grid().channels,
                     network->grid().flexible ? "flexible" : "fixed"),
         fmt::format("{} lightpaths, {:.1f}% taken", live.size(), 100 * ShareTaken(ledger)));

  for (const Protection protection : {Protection::kNone, Protection::kShared}) {
    Samples all, granted, explained;
    int gave_up = 0;
    for (int i = 0; i < kSamples; ++i) {
      if (i % 20 == 0) churn(20);
      const Demand demand = any_demand(protection);
      const Time start = Now();
      const routing::RoutingResult result = router.Find(demand);
      const Duration took = Now() - start;
      all.Add(took);
      gave_up += result.gave_up ? 1 : 0;
      if (result) {
        granted.Add(took);
      } else {
        routing::Diagnose(router, conditions, demand, result, [](NodeId) {
          return false;
        }).IgnoreError();
        explained.Add(Now() - start);
      }
    }
    all.Show(protection == Protection::kNone ? "an unprotected route" : "a shared-protected pair");
    granted.Show("  those granted");
    explained.Show("  those refused, with naming the bottleneck");
    Figure("  searches that hit their bound", std::to_string(gave_up));
  }

  return BenchPeer(*network, [&] { return any_demand(Protection::kNone); });
}

}  // namespace

absl::Status BenchRouting() {
  LP_ASSIGN_OR_RETURN(NetworkSpec spec, Conus());
  LP_RETURN_IF_ERROR(BenchOn(spec, {1}));
  spec.grid = Grid::Standard(kCentreStepMhz, true);
  return BenchOn(spec, {6, 8, 10, 12});
}

}  // namespace lightpath

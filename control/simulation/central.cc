#include "control/simulation/central.h"

#include <algorithm>
#include <functional>
#include <queue>
#include <utility>

#include "control/optics/tuning.h"
#include "control/routing/router.h"

namespace lightpath::simulation {
namespace {

class Controller {
 public:
  Controller(const Network& network, const Timing& timing) : network_(network), timing_(timing) {
    routing::Distances distances(network, routing::Metric::kLength);
    routing::Cost least = INT64_MAX;
    for (const NodeId node : network.nodes()) {
      distances.Trim();
      IdVector<NodeId, routing::Cost> table(network.node_count());
      for (const NodeId other : network.nodes()) table[other] = distances.To(node)[other];
      // In a disconnected network, each other component is taken to have a controller at no
      // distance.
      std::ranges::replace(table, routing::kUnreachable, 0);
      const routing::Cost furthest = std::ranges::max(table);
      if (furthest >= least || network.ArcsFrom(node).empty()) continue;
      least = furthest;
      distances_ = std::move(table);
    }
    distances_.resize(network.node_count());
  }

  // Returns how long the call takes to be answered. The route is empty if it is refused.
  double Serve(const Call& call, const Route& route) {
    const double to_controller = Delay(call.source);
    // Calls queue in the order of their arrival times, as if all had travelled equally far.
    free_at_ = std::max(free_at_, call.at) + timing_.at_node;
    double furthest = to_controller;
    for (const Hop& hop : route) furthest = std::max(furthest, Delay(network_.head(hop.arc)));
    return 2 * to_controller + (free_at_ - call.at) + 2 * furthest + timing_.at_node;
  }

 private:
  double Delay(NodeId node) const { return Timing::Over(routing::MetresOf(distances_[node])); }

  const Network& network_;
  const Timing timing_;
  IdVector<NodeId, routing::Cost> distances_;
  double free_at_ = 0;
};

}  // namespace

void SimulateCentral(const Scenario& scenario, const routing::Policy& policy, uint64_t seed,
                     Arrivals& arrivals, Scorecard& card) {
  Ledger ledger(*scenario.network);
  routing::Router router(ledger, scenario.conditions, policy, seed);
  std::optional<Controller> controller;
  if (scenario.timing) controller.emplace(*scenario.network, *scenario.timing);
  std::vector<Demand> demands = scenario.demands;
  IdVector<NodeId, Tunability> tunability(scenario.network->node_count());
  for (const NodeId node : scenario.network->nodes())
    tunability[node] = TunabilityOfEnd(*scenario.network, node, "");

  struct Departure {
    double at;
    LightpathId id;
    bool operator>(const Departure& other) const { return at > other.at; }
  };
  std::priority_queue<Departure, std::vector<Departure>, std::greater<>> departures;
  std::vector<LightpathId> free_ids;
  for (uint64_t number = 0; number < card.calls(); ++number) {
    const Call call = arrivals.Next();
    for (; !departures.empty() && departures.top().at <= call.at; departures.pop()) {
      ledger.Set(departures.top().id, {});
      free_ids.push_back(departures.top().id);
    }
    Demand& demand = demands[call.signal];
    demand.source = call.source;
    demand.destination = call.destination;
    demand.retuning = RetuningOf(tunability[call.source], tunability[call.destination],
                                 demand.sharing.protection);
    routing::RoutingResult result = router.Find(demand);
    const double set_up = controller ? controller->Serve(call, result.working) : 0;
    card.Count(number, scenario.sizes[call.signal], result ? std::optional(set_up) : std::nullopt);
    if (!result) continue;
    if (free_ids.empty()) free_ids.emplace_back(departures.size());
    ledger.Set(free_ids.back(),
               {demand.sharing, {std::move(result.working), std::move(result.backup)}});
    departures.push({call.at + call.holding, free_ids.back()});
    free_ids.pop_back();
  }
}

}  // namespace lightpath::simulation

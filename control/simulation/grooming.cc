#include "control/simulation/grooming.h"

#include <cmath>
#include <map>
#include <utility>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/grooming/groomer.h"
#include "control/routing/router.h"
#include "control/spectrum/request.h"

namespace lightpath::simulation {
namespace {

// An optical layer that is only a router and a ledger: it has no devices, store or failures.
class LedgerUnderlay final : public grooming::Underlay {
 public:
  LedgerUnderlay(const Scenario& scenario, const routing::Policy& policy, uint64_t seed)
      : network_(scenario.network),
        ledger_(*network_),
        router_(ledger_, scenario.conditions, policy, seed),
        ports_used_(network_->node_count()) {}

  size_t lit() const { return ids_.size(); }

  absl::StatusOr<std::shared_ptr<const Network>> network() override { return network_; }
  absl::Status CanLight(const LightpathRequest& request) override {
    return Route(request).status();
  }

  absl::Status Light(const LightpathRequest& request, const RoutePair& /*given*/) override {
    LP_ASSIGN_OR_RETURN(Reservation reservation, Route(request));
    if (free_ids_.empty()) free_ids_.emplace_back(ids_.size());
    CountPorts(reservation, 1);
    ledger_.Set(ids_[request.name] = free_ids_.back(), std::move(reservation));
    free_ids_.pop_back();
    return absl::OkStatus();
  }

  absl::Status TearDown(const std::string& lightpath) override {
    free_ids_.push_back(ids_.extract(lightpath).mapped());
    CountPorts(ledger_[free_ids_.back()], -1);
    ledger_.Set(free_ids_.back(), {});
    return absl::OkStatus();
  }

  absl::StatusOr<grooming::Health> Check(const std::string& /*lightpath*/) override {
    return grooming::Health::kUp;
  }
  absl::Status Keep(const grooming::CircuitWrite& /*write*/) override { return absl::OkStatus(); }

  absl::StatusOr<std::vector<std::string>> Carriers() override {
    std::vector<std::string> names;
    names.reserve(ids_.size());
    for (const auto& [name, id] : ids_) names.push_back(name);
    return names;
  }

 private:
  void CountPorts(const Reservation& reservation, int change) {
    const lightpath::Route& route = reservation[RouteRole::kWorking];
    ports_used_[network_->tail(route.front().arc)][0] += change;
    ports_used_[network_->head(route.back().arc)][reservation.sharing.two_way ? 0 : 1] += change;
  }

  absl::StatusOr<Reservation> Route(const LightpathRequest& request) {
    const Demand demand = DemandOf(*network_, request);
    for (const NodeId end : {demand.source, demand.destination}) {
      const Node& node = network_->node(end);
      const size_t listed = network_->ListedPorts(end).size();
      const int used =
          ports_used_[end][request.unidirectional && end == demand.destination ? 1 : 0];
      if (std::cmp_less(used, node.add_drop_port_count.value_or(listed > 0 ? listed : SIZE_MAX)))
        continue;
      return Refuse(Reason::kNoPort, "", {.nodes = {node.name}});
    }
    routing::RoutingResult result = router_.Find(demand);
    if (!result) return Refuse(Reason::kNoSpectrum, "");
    return Reservation{demand.sharing, {std::move(result.working), std::move(result.backup)}};
  }

  const std::shared_ptr<const Network> network_;
  Ledger ledger_;
  routing::Router router_;
  std::map<std::string, LightpathId> ids_;
  std::vector<LightpathId> free_ids_;
  // At each node: the ports used to add or in both directions, and those used only to drop.
  IdVector<NodeId, std::array<int, 2>> ports_used_;
};

}  // namespace

void SimulateGrooming(const Scenario& scenario, double capacity_gbps, const routing::Policy& policy,
                      uint64_t seed, Arrivals& arrivals, Scorecard& card) {
  const auto mbps = [](double gbps) { return static_cast<uint64_t>(std::llround(1000 * gbps)); };
  const Network& network = *scenario.network;
  LedgerUnderlay underlay(scenario, policy, seed);
  grooming::Groomer groomer(underlay, mbps(capacity_gbps), {});
  std::multimap<double, std::string> departures;
  for (uint64_t number = 0; number < card.calls(); ++number) {
    const Call call = arrivals.Next();
    while (!departures.empty() && departures.begin()->first <= call.at) {
      groomer.Delete(departures.extract(departures.begin()).mapped()).IgnoreError();
    }
    const SharingClass& sharing = scenario.demands[call.signal].sharing;
    const grooming::CircuitRequest request{std::to_string(number),
                                           network.node(call.source).name,
                                           network.node(call.destination).name,
                                           mbps(scenario.sizes[call.signal]),
                                           sharing.protection,
                                           !sharing.two_way};
    const size_t lit = underlay.lit();
    const bool accepted = groomer.Create(request).ok();
    card.Count(number, scenario.sizes[call.signal], accepted ? std::optional(0.0) : std::nullopt,
               lit);
    if (accepted) departures.emplace(call.at + call.holding, request.name);
  }
}

}  // namespace lightpath::simulation

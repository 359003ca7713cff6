#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "control/routing/diagnosis.h"
#include "control/routing/router.h"
#include "tests/support/networks.h"

namespace lightpath {

// A network with a ledger and a router, but no engine.
class RoutingFixture {
 public:
  explicit RoutingFixture(NetworkSpec spec, const routing::Policy& policy = {})
      : network(Built(std::move(spec))),
        conditions(*network),
        ledger(*network),
        router(ledger, conditions, policy) {}

  Demand Between(const std::string& ends, Protection protection = Protection::kShared) const {
    return {
        network->FindNode(ends.substr(0, 1)), network->FindNode(ends.substr(1, 1)), {protection}};
  }

  void Hold(const Demand& demand, const routing::RoutingResult& result) {
    held.push_back({demand.sharing, {result.working, result.backup}});
    ledger.Set(LightpathId(held.size() - 1), held.back());
  }

  // Routes and reserves the demand. Returns "working @channel / backup @channel", or "blocked".
  std::string Place(const Demand& demand) {
    const routing::RoutingResult result = router.Find(demand);
    if (!result) return "blocked";
    Hold(demand, result);
    return LinksAndChannel(*network, result.working) +
           (result.backup.empty() ? "" : " / " + LinksAndChannel(*network, result.backup));
  }

  // The diagnosis of a demand that is blocked; OK if it is not. Reserves nothing.
  absl::Status Why(const Demand& demand) {
    const routing::RoutingResult result = router.Find(demand);
    if (result) return absl::OkStatus();
    return routing::Diagnose(router, conditions, demand, result, [](NodeId) { return false; });
  }

  std::shared_ptr<const Network> network;
  Conditions conditions;
  Ledger ledger;
  routing::Router router;
  std::vector<Reservation> held;
};

}  // namespace lightpath

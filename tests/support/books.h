#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "control/routing/diagnosis.h"
#include "control/routing/router.h"
#include "tests/support/networks.h"

namespace lightpath {

// A network with lightpaths in it, but no engine.
class Books {
 public:
  explicit Books(NetworkSpec spec, const Policy& policy = {})
      : network(Built(std::move(spec))),
        conditions(*network),
        ledger(*network),
        router(ledger, conditions, policy) {}

  Demand Between(const std::string& ends, Protection protection = Protection::kShared) const {
    return {
        network->FindNode(ends.substr(0, 1)), network->FindNode(ends.substr(1, 1)), {protection}};
  }

  void Hold(const Demand& demand, const Routing& routing) {
    held.push_back({demand.service, {routing.working, routing.backup}});
    ledger.Set(LightpathId(held.size() - 1), held.back());
  }

  // "working @channel / backup @channel".
  std::string Place(const Demand& demand) {
    const Routing routing = router.Find(demand);
    if (!routing) return "blocked";
    Hold(demand, routing);
    return LinksAndChannel(*network, routing.working) +
           (routing.backup.empty() ? "" : " / " + LinksAndChannel(*network, routing.backup));
  }

  absl::Status Why(const Demand& demand) {
    const Routing routing = router.Find(demand);
    if (routing) return absl::OkStatus();
    return Diagnose(router, conditions, demand, routing, [](NodeId) { return false; });
  }

  std::shared_ptr<const Network> network;
  Conditions conditions;
  Ledger ledger;
  Router router;
  std::vector<Holding> held;
};

}  // namespace lightpath

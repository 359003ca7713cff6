#pragma once

#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "control/design/problem/design.h"
#include "control/migration/snapshot.h"
#include "control/planning/common/work_budget.h"
#include "control/routing/router.h"

namespace lightpath::design {

// The physical network, as far as a design must ask it: whether lightpaths can be lit, with their
// backups. A node's number is its id.
class PhysicalLayer {
 public:
  // `terms` are those of every lightpath: its class, direction and signal.
  PhysicalLayer(std::shared_ptr<const Network> network, LightpathRequest terms);

  // Of its routes on an empty network; 0 if it has none.
  int Hops(Ends ends);

  // One more beside those since Clear, by the daemon's router.
  bool Light(Ends ends);
  void Clear();

  struct Verdict {
    std::optional<std::vector<RoutePair>> routes;
    bool impossible = false;  // Proven to be.
  };
  // By the router, longest first and then as given; failing that, by the planner, if it has steps.
  Verdict LightAll(const std::vector<Ends>& lightpaths, int64_t planner_steps);

  // As the planner takes them. They are named L1, L2, ....
  migration::Snapshot SnapshotOf(const std::vector<Ends>& lightpaths) const;

 private:
  LightpathRequest RequestFor(Ends ends) const;

  const std::shared_ptr<const Network> network_;
  const LightpathRequest terms_;
  const Conditions conditions_;
  Ledger ledger_;
  routing::Router router_;
  size_t lit_ = 0;
  std::map<Ends, int> hops_;
};

}  // namespace lightpath::design

#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "control/design/problem/design.h"
#include "control/migration/snapshot.h"
#include "control/routing/router.h"
#include "control/spectrum/ports.h"

namespace lightpath::design {

// A lightpath of a design, as the fibres carry it.
struct PhysicalLightpath {
  Ends ends;
  // Named only at a node with add/drop groups. Elsewhere any port will do.
  std::string source_port;
  std::string destination_port;
  RoutePair routes;
};

// Tells the designer whether a logical topology can be lit: whether all its lightpaths can have
// ports, routes, channels and backups at once. A node's number in a design is its NodeId.
class PhysicalLayer {
 public:
  // `terms` are those of every lightpath: its class, direction and signal.
  PhysicalLayer(std::shared_ptr<const Network> network, LightpathRequest terms);

  // The hops of the working route and the backup together, on an empty network. 0 if the two nodes
  // can have no such lightpath.
  int Hops(Ends ends);

  // Adds one lightpath to those since Clear, as the daemon would. False if it does not fit.
  bool Light(Ends ends);
  void Clear();

  struct Verdict {
    std::optional<std::vector<PhysicalLightpath>> lightpaths;  // In the order given.
    bool impossible = false;  // It is proven that they cannot all be lit.
  };
  // Tries the router, first with the longest lightpaths first and then in the order given. If both
  // fail, it runs the planner for `planner_steps`, unless that is 0.
  Verdict LightAll(const std::vector<Ends>& lightpaths, int64_t planner_steps);

  // The lightpaths as the planner's input, with their ports and without their routes. They are
  // named L1, L2 and so on.
  migration::Snapshot SnapshotOf(const std::vector<PhysicalLightpath>& lightpaths) const;

 private:
  LightpathRequest RequestFor(Ends ends) const;
  Verdict RunPlanner(const std::vector<Ends>& lightpaths, int64_t steps) const;
  // Calls `visit(node, port, sides)` for each port that the lightpath names.
  template <class Visit>
  void ForPorts(const PhysicalLightpath& lightpath, Visit visit) const;

  const std::shared_ptr<const Network> network_;
  const LightpathRequest terms_;
  const Conditions conditions_;
  Ledger ledger_;
  Ports ports_;
  routing::Router router_;
  std::vector<PhysicalLightpath> lit_;  // By LightpathId.
  std::map<Ends, int> hops_;
};

}  // namespace lightpath::design

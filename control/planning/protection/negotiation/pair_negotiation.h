#pragma once

#include <cstdint>
#include <random>
#include <utility>
#include <vector>

#include "control/planning/common/work_budget.h"
#include "control/planning/protection/negotiation/cost_search.h"
#include "control/routing/router.h"

namespace lightpath::planning::protection {

// Changes a layout by letting lightpaths clash, and haggle until none does: each that clashes moves
// to its cheapest pair of routes, and the cells that are fought over grow dear.
//
// Every change is an attempt, which is kept or undone, so between attempts there is no clash.
class PairNegotiation {
 public:
  // Both must outlive it.
  PairNegotiation(const migration::MigrationState& origin, uint64_t seed, WorkBudget& budget);

  const Occupancy& occupancy() const { return occupancy_; }
  const Layout& layout() const { return occupancy_.layout(); }
  size_t Random(size_t bound) { return random_() % bound; }

  struct Parameters {
    CostWeights weights;
    int disruption_cost = 0;  // For leaving the route that the traffic is on.
    int move_cost = 0;        // For any change.
    int history_increment =
        kHopCost / 2;  // Of a price, in each round that its cell is fought over.
  };
  void SetParameters(const Parameters& parameters);
  void SetChannels(int channels);
  int channels() const { return channels_; }

  // --- An attempt is any of these, and then Keep or Undo.

  // Until it is seated again, it holds nothing.
  void RipUp(LightpathId id);
  // Seats it, lifted or not, on its cheapest routes in that form. False if it has none; it is then
  // left lifted, and the attempt must be undone. `excluded` is a link to keep its working route
  // off.
  bool Reroute(LightpathId id, ServiceLevel level, LinkId excluded = {});
  // Seats it on these routes for the rest of the attempt. False, as above, if it cannot be.
  bool Force(LightpathId id, const RoutePair& routes);
  void AddHistory(size_t cell, int cost);
  // Returns whether all clashes have gone. It gives up after so many turns without a new low in
  // their number. With `perturb`, some that do not clash take turns too, and unused cells grow
  // cheap again.
  bool Negotiate(int64_t patience, bool perturb);

  void Keep();
  void Undo();
  // Keep and Undo leave the prices as they are, for an attempt that carries on from this one.
  void ResetHistory();

 private:
  struct CostedRoute {
    int cost = kUnreached;
    Route route;
  };

  bool Choose(LightpathId id, ServiceLevel level, LinkId excluded);
  void ListWorkingRoutes(LightpathId id, const Demand& demand, ServiceLevel level, LinkId excluded,
                         bool ask_router);
  void AddWorking(LightpathId id, int cost, const Route& route);
  CostedRoute BestBackup(LightpathId id, const Demand& demand, ServiceLevel level,
                         const Route& working, int limit);
  routing::RoutingResult Suggest(Demand demand, ServiceLevel level, const RoutePair& present);
  void Place(LightpathId id, const Placement& placement);
  void Suspect(LightpathId id);
  void SelectForReroute(bool perturb);

  const migration::LightpathIndex& lightpath_index_;
  WorkBudget& budget_;
  std::minstd_rand random_;
  Occupancy occupancy_;
  std::vector<Block> history_costs_;
  CostSearch search_;
  Parameters parameters_;
  int channels_;

  // For routes that the search is blind to: round a trap, or under constraints.
  Ledger pinned_;
  Conditions conditions_;
  routing::Router router_;

  struct Flags {
    bool logged = false;
    bool ripped_up = false;
    bool forced = false;
    bool suspect = false;
  };
  IdVector<LightpathId, Flags> flags_;
  std::vector<std::pair<LightpathId, Placement>> log_;
  std::vector<LightpathId> suspects_;  // All that clash, and some that no longer do.
  std::vector<LightpathId> to_reroute_;
  std::vector<uint32_t> raised_cells_;

  // Scratch space of Choose.
  std::vector<CostedRoute> workings_;
  routing::RoutingResult suggestion_;
  Placement chosen_;
};

}  // namespace lightpath::planning::protection

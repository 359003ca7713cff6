// Negotiated congestion for working routes and backups together, after PathFinder (McMurchie and
// Ebeling, 1995).
//
// Lightpaths may clash for a while. In each round, every lightpath that clashes is ripped up and
// rerouted on its cheapest pair of routes. A cell costs its history cost plus a penalty for each
// present clash. The history cost rises in every round in which the cell has a clash, so lightpaths
// that have an alternative leave it to those that have none.
//
// It is a heuristic: a failure proves nothing. A reroute costs one CostSearch for the working
// route, and one for the backup of each of a few candidates. If both routes must be on one slot,
// each candidate path costs one more, which chooses the slot for both.
#pragma once

#include <cstdint>
#include <random>
#include <utility>
#include <vector>

#include "control/planning/common/work_budget.h"
#include "control/planning/protection/negotiation/cost_search.h"
#include "control/routing/router.h"

namespace lightpath::planning::protection {

// Every change is an attempt, which is kept or undone. Between attempts the layout has no clash.
class PairNegotiation {
 public:
  // `origin` and `budget` must outlive it.
  PairNegotiation(const migration::MigrationState& origin, uint64_t seed, WorkBudget& budget);

  const Occupancy& occupancy() const { return occupancy_; }
  const Layout& layout() const { return occupancy_.layout(); }
  size_t Random(size_t bound) { return random_() % bound; }

  struct Parameters {
    CostWeights weights;
    int disruption_cost = 0;               // For leaving the route that the traffic is on.
    int move_cost = 0;                     // For any change.
    int history_increment = kHopCost / 2;  // For each round in which a cell has a clash.
  };
  void SetParameters(const Parameters& parameters);
  // New routes keep to the channels below this.
  void SetChannels(int channels);
  int channels() const { return channels_; }

  // --- An attempt is any of these, and then Keep or Undo.

  // The lightpath occupies nothing until it is placed again.
  void RipUp(LightpathId id);
  // Places the lightpath on its cheapest routes at that level, with its working route off the link
  // `excluded`. Returns false if it has none. It is then left ripped up, and the attempt must be
  // undone.
  bool Reroute(LightpathId id, ServiceLevel level, LinkId excluded = {});
  // Places it on these routes for the rest of the attempt. Returns false as Reroute does.
  bool Force(LightpathId id, const RoutePair& routes);
  void AddHistory(size_t cell, int cost);
  // Runs rounds until no clash is left, and returns whether that happened. It gives up after
  // `patience` reroutes without progress. With `perturb`, a few random lightpaths are rerouted too,
  // and the history costs of empty cells decay.
  bool Negotiate(int64_t patience, bool perturb);

  void Keep();
  void Undo();
  // Keep and Undo leave the history costs as they are, so that a similar attempt can profit from
  // them.
  void ResetHistory();

 private:
  struct CostedRoute {
    int cost = kUnreached;
    Route route;
  };

  bool Choose(LightpathId id, ServiceLevel level, LinkId excluded);
  void ListWorkingRoutes(LightpathId id, const Demand& demand, ServiceLevel level, LinkId excluded,
                         bool ask_router);
  void AddOnCommonSlots(LightpathId id, const Demand& demand, ServiceLevel level);
  std::vector<RiskId> LinksToLeave(LightpathId id, bool last_resort) const;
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

  // The router suggests the routes that CostSearch cannot find: those round a trap, through via
  // nodes or relays, or within a length.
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
  // The placements that Undo restores.
  std::vector<std::pair<LightpathId, Placement>> log_;
  std::vector<LightpathId> suspects_;  // All that clash, and some that no longer do.
  std::vector<LightpathId> to_reroute_;
  // For ResetHistory. Once it is as long as history_costs_, it stops growing and all cells are
  // reset.
  std::vector<uint32_t> raised_cells_;

  // Scratch space of Choose.
  std::vector<CostedRoute> workings_;
  routing::RoutingResult suggestion_;
  Placement chosen_;
};

}  // namespace lightpath::planning::protection

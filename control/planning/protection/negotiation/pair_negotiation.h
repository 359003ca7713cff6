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

  struct Terms {
    CostWeights weights;
    int hit_fare = 0;         // For leaving the route that the traffic is on.
    int move_fare = 0;        // For any change.
    int rise = kHopFare / 2;  // Of a price, in each round that its cell is fought over.
  };
  void SetTerms(const Terms& terms);
  void SetChannels(int channels);
  int channels() const { return channels_; }

  // --- An attempt is any of these, and then Keep or Undo.

  // Until it is seated again, it holds nothing.
  void RipUp(LightpathId id);
  // Seats it, lifted or not, on its cheapest routes in that form. False if it has none; it is then
  // left lifted, and the attempt must be undone. `shunned` is a link to keep its working route off.
  bool Reroute(LightpathId id, ServiceLevel form, LinkId shunned = {});
  // Seats it on these routes for the rest of the attempt. False, as above, if it cannot be.
  bool Insist(LightpathId id, const RoutePair& routes);
  void AddHistory(size_t cell, int fare);
  // Returns whether all clashes have gone. It gives up after so many turns without a new low in
  // their number. With `stir`, some that do not clash take turns too, and unused cells grow cheap
  // again.
  bool Negotiate(int64_t patience, bool stir);

  void Keep();
  void Undo();
  // Keep and Undo leave the prices as they are, for an attempt that carries on from this one.
  void ResetPrices();

 private:
  struct Offer {
    int fare = rwa::kUnreached;
    Route route;
  };

  bool Choose(LightpathId id, ServiceLevel form, LinkId shunned);
  void OfferWorkings(LightpathId id, const Demand& demand, ServiceLevel form, LinkId shunned,
                     bool ask_router);
  void AddWorking(LightpathId id, int fare, const Route& route);
  Offer BestBackup(LightpathId id, const Demand& demand, ServiceLevel form, const Route& working,
                   int limit);
  routing::RoutingResult Suggest(Demand demand, ServiceLevel form, const RoutePair& present);
  void Place(LightpathId id, const Placement& placement);
  void Suspect(LightpathId id);
  void FindTurns(bool stir);

  const migration::LightpathIndex& lightpath_index_;
  WorkBudget& budget_;
  std::minstd_rand random_;
  Occupancy occupancy_;
  std::vector<rwa::Block> prices_;
  FareSearch search_;
  Terms terms_;
  int channels_;

  // For routes that the search is blind to: round a trap, or under constraints.
  Ledger pinned_;
  Conditions conditions_;
  routing::Router router_;

  struct Note {
    bool logged = false;
    bool lifted = false;
    bool insists = false;
    bool suspect = false;
  };
  IdVector<LightpathId, Note> notes_;
  std::vector<std::pair<LightpathId, Placement>> log_;
  std::vector<LightpathId> suspects_;  // All that clash, and some that no longer do.
  std::vector<LightpathId> turns_;
  std::vector<uint32_t> dear_cells_;

  // Scratch space of Choose.
  std::vector<Offer> workings_;
  routing::RoutingResult suggestion_;
  Placement chosen_;
};

}  // namespace lightpath::planning::protection

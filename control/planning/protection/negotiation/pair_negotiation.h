#pragma once

#include <cstdint>
#include <random>
#include <utility>
#include <vector>

#include "control/planning/common/work_budget.h"
#include "control/planning/protection/negotiation/cost_search.h"
#include "control/routing/router.h"

namespace lightpath {

// Changes a layout by letting lightpaths clash, and haggle until none does: each that clashes moves
// to its cheapest pair of routes, and the cells that are fought over grow dear.
//
// Every change is an attempt, which is kept or undone, so between attempts there is no clash.
class Bargaining {
 public:
  // Both must outlive it.
  Bargaining(const Replica& origin, uint64_t seed, Effort& effort);

  const Seating& seating() const { return seating_; }
  const Layout& layout() const { return seating_.layout(); }
  size_t Random(size_t bound) { return random_() % bound; }

  struct Terms {
    Tariff tariff;
    int hit_fare = 0;         // For leaving the route that the traffic is on.
    int move_fare = 0;        // For any change.
    int rise = kHopFare / 2;  // Of a price, in each round that its cell is fought over.
  };
  void SetTerms(const Terms& terms);
  void SetChannels(int channels);
  int channels() const { return channels_; }

  // --- An attempt is any of these, and then Keep or Undo.

  // Until it is seated again, it holds nothing.
  void Lift(LightpathId id);
  // Seats it, lifted or not, on its cheapest routes in that form. False if it has none; it is then
  // left lifted, and the attempt must be undone. `shunned` is a link to keep its working route off.
  bool Reseat(LightpathId id, Form form, LinkId shunned = {});
  // Seats it on these routes for the rest of the attempt. False, as above, if it cannot be.
  bool Insist(LightpathId id, const Routes& routes);
  void Surcharge(size_t cell, int fare);
  // Returns whether all clashes have gone. It gives up after so many turns without a new low in
  // their number. With `stir`, some that do not clash take turns too, and unused cells grow cheap
  // again.
  bool Haggle(int64_t patience, bool stir);

  void Keep();
  void Undo();
  // Keep and Undo leave the prices as they are, for an attempt that carries on from this one.
  void ResetPrices();

 private:
  struct Offer {
    int fare = kUnreached;
    Route route;
  };

  bool Choose(LightpathId id, Form form, LinkId shunned);
  void OfferWorkings(LightpathId id, const Demand& demand, Form form, LinkId shunned,
                     bool ask_router);
  void AddWorking(LightpathId id, int fare, const Route& route);
  Offer BestBackup(LightpathId id, const Demand& demand, Form form, const Route& working,
                   int limit);
  Routing Suggest(Demand demand, Form form, const Routes& present);
  void Sit(LightpathId id, const Placement& placement);
  void Suspect(LightpathId id);
  void FindTurns(bool stir);

  const Roster& roster_;
  Effort& effort_;
  std::minstd_rand random_;
  Seating seating_;
  std::vector<Block> prices_;
  FareSearch search_;
  Terms terms_;
  int channels_;

  // For routes that the search is blind to: round a trap, or under constraints.
  Ledger pinned_;
  Conditions conditions_;
  Router router_;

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
  Routing suggestion_;
  Placement chosen_;
};

}  // namespace lightpath

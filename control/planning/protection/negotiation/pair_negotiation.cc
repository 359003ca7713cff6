#include "control/planning/protection/negotiation/pair_negotiation.h"

#include <algorithm>

#include "control/planning/common/shuffle.h"

namespace lightpath::planning::protection {
namespace {

constexpr int kHighestPrice = 30 * kHopFare;
constexpr int kFall = 2 * kHopFare / 5;
// One lightpath in so many moves each round without a clash, to make room or fill a hole.
constexpr size_t kBystanders = 64;
// In steps of effort.
constexpr size_t kTurnCost = 150;
constexpr size_t kRouterCost = 3000;

std::vector<rwa::Block> FlatPrices(const Occupancy& occupancy) {
  rwa::Block flat;
  flat.lanes.fill(kHopFare);
  return {occupancy.rows() * occupancy.blocks(), flat};
}

}  // namespace

PairNegotiation::PairNegotiation(const migration::MigrationState& origin, uint64_t seed,
                                 WorkBudget& budget)
    : lightpath_index_(origin.lightpath_index()),
      budget_(budget),
      random_(seed * 0x9e3779b97f4a7c15 >> 33),
      occupancy_(origin),
      prices_(FlatPrices(occupancy_)),
      search_(occupancy_, prices_, random_),
      channels_(lightpath_index_.network().grid().channels),
      pinned_(PinnedLedger(lightpath_index_)),
      conditions_(lightpath_index_.snapshot().conditions),
      router_(pinned_, conditions_),
      notes_(lightpath_index_.size()) {
  for (LinkRestriction& restriction : conditions_.restrictions) restriction.drained = false;
  budget_.Spend(kTurnCost * lightpath_index_.size() + prices_.size() * rwa::kLanes);
}

void PairNegotiation::SetTerms(const Terms& terms) {
  terms_ = terms;
  search_.SetWeights(terms.weights);
}

void PairNegotiation::SetChannels(int channels) {
  channels_ = channels;
  search_.SetChannels(channels);
}

void PairNegotiation::RipUp(LightpathId id) {
  Note& note = notes_[id];
  if (!std::exchange(note.logged, true)) log_.emplace_back(id, layout()[id]);
  if (!std::exchange(note.lifted, true)) occupancy_.RipUp(id);
}

void PairNegotiation::Place(LightpathId id, const Placement& placement) {
  occupancy_.Place(id, placement);
  notes_[id].lifted = false;
  occupancy_.ForClashes(id, [&](LightpathId other, size_t) {
    Suspect(id);
    Suspect(other);
  });
  budget_.Spend(kTurnCost + search_.TakeSteps());
}

void PairNegotiation::Suspect(LightpathId id) {
  if (!std::exchange(notes_[id].suspect, true)) suspects_.push_back(id);
}

bool PairNegotiation::Reroute(LightpathId id, ServiceLevel form, LinkId shunned) {
  RipUp(id);
  if (!Choose(id, form, shunned)) {
    budget_.Spend(kTurnCost + search_.TakeSteps());
    return false;
  }
  Place(id, chosen_);
  return true;
}

bool PairNegotiation::Insist(LightpathId id, const RoutePair& routes) {
  RipUp(id);
  const Demand demand = occupancy_.DemandFor(id);
  const ServiceLevel form = layout()[id].form;
  search_.OpenWorking(demand);
  if (search_.FareOf(routes.working) == rwa::kUnreached) return false;
  if (WantsBackup(demand, form)) {
    search_.OpenBackup(demand, form, routes.working);
    if (search_.FareOf(routes.backup) == rwa::kUnreached) return false;
  }
  Place(id, {form, {routes.working, WantsBackup(demand, form) ? routes.backup : Route()}});
  notes_[id].insists = true;
  return true;
}

// The router sees the pinned lightpaths alone. A link of the present routes is closed at random, so
// that it does not always say the same.
routing::RoutingResult PairNegotiation::Suggest(Demand demand, ServiceLevel form,
                                                const RoutePair& present) {
  const Network& network = lightpath_index_.network();
  for (const LinkId link : network.links()) {
    if (!lightpath_index_.snapshot().conditions.restrictions[link].drained) continue;
    (form == ServiceLevel::kBackupOnDrained ? demand.avoid_unless_backup : demand.avoid)
        .push_back(Network::RiskOf(link));
  }
  if (form == ServiceLevel::kUnprotected) demand.sharing.protection = Protection::kNone;
  budget_.Spend(kRouterCost);
  const Route& varied =
      present[Random(2) == 0 || present.backup.empty() ? RouteRole::kWorking : RouteRole::kBackup];
  if (!varied.empty()) {
    demand.avoid.push_back(Network::RiskOf(LinkOf(varied[Random(varied.size())].arc)));
    if (routing::RoutingResult result = router_.Find(demand)) return result;
    demand.avoid.pop_back();
  }
  return router_.Find(demand);
}

void PairNegotiation::AddWorking(LightpathId id, int fare, const Route& route) {
  if (fare == rwa::kUnreached || std::ranges::count(workings_, route, &Offer::route) > 0) return;
  const Route& lit = occupancy_.lit(id);
  if (!lit.empty() && route != lit) {
    // Where the new route overlaps the old, it has to park on the way.
    fare += (Overlap(lit, route, true) ? 2 : 1) * terms_.hit_fare;
  }
  workings_.push_back({fare, route});
}

// Lists the working routes that are worth a search for a backup, cheapest first.
void PairNegotiation::OfferWorkings(LightpathId id, const Demand& demand, ServiceLevel form,
                                    LinkId shunned, bool ask_router) {
  const RoutePair& present = layout()[id].routes;
  workings_.clear();
  suggestion_ = ask_router ? Suggest(demand, form, present) : routing::RoutingResult();
  search_.OpenWorking(demand);
  if (lightpath_index_[id].keeps_working)
    return AddWorking(id, search_.FareOf(present.working), present.working);
  if (shunned.valid()) search_.Close(Network::RiskOf(shunned));

  Route route;
  const int fare = search_.Find(rwa::kUnreached, route);
  const bool obeys = fare < rwa::kUnreached &&
                     Obeys(lightpath_index_.network(), demand, route, RouteRole::kWorking);
  if (obeys) AddWorking(id, fare, route);
  if (!obeys || ask_router) {
    for (const Route* known : {&present.working, &std::as_const(suggestion_).working}) {
      if (known->empty()) continue;
      route = *known;
      AddWorking(id, search_.Retune(route), route);
    }
  }
  for (const Route* known : {&present.working, &occupancy_.lit(id)}) {
    AddWorking(id, search_.FareOf(*known), *known);
  }
  std::ranges::stable_sort(workings_, {}, &Offer::fare);
}

PairNegotiation::Offer PairNegotiation::BestBackup(LightpathId id, const Demand& demand,
                                                   ServiceLevel form, const Route& working,
                                                   int limit) {
  const RoutePair& home = occupancy_.home(id);
  const bool at_home = working == home.working;
  search_.OpenBackup(demand, form, working);
  Offer best;
  const auto consider = [&](int fare, const Route& route) {
    if (fare < rwa::kUnreached && !(at_home && route == home.backup)) fare += terms_.move_fare;
    if (fare < best.fare) best = {fare, route};
  };
  Route route;
  const int fare = search_.Find(limit, route);
  const Route& present = layout()[id].routes.backup;
  if (fare < rwa::kUnreached &&
      Obeys(lightpath_index_.network(), demand, route, RouteRole::kBackup)) {
    consider(fare, route);
  } else if (fare < rwa::kUnreached || demand.reach != kAnyLength ||
             lightpath_index_.network().has_relays()) {
    for (const Route* known : {&present, &std::as_const(suggestion_).backup}) {
      if (known->empty()) continue;
      route = *known;
      consider(search_.Retune(route), route);
    }
  }
  if (at_home) consider(search_.FareOf(home.backup), home.backup);
  return best;
}

bool PairNegotiation::Choose(LightpathId id, ServiceLevel form, LinkId shunned) {
  Demand with_ties;
  if (lightpath_index_.tied(id)) with_ties = occupancy_.DemandFor(id);
  const Demand& demand = lightpath_index_.tied(id) ? with_ties : lightpath_index_.demand(id);
  const bool blind = !demand.via.empty() || demand.max_metres != kAnyLength;
  chosen_.form = form;
  int least = 4 * rwa::kUnreached;
  for (const bool ask_router : {blind && Random(2) == 0, true}) {
    OfferWorkings(id, demand, form, shunned, ask_router);
    bool found = false;
    for (const Offer& working : workings_) {
      if (working.fare >= least) break;
      Offer backup{.fare = 0};
      if (WantsBackup(demand, form))
        backup = BestBackup(id, demand, form, working.route, least - working.fare);
      if (backup.fare == rwa::kUnreached || working.fare + backup.fare >= least) continue;
      least = working.fare + backup.fare;
      chosen_.routes.working = working.route;
      chosen_.routes.backup = std::move(backup.route);
      found = true;
    }
    if (found || ask_router) return found;
  }
  return false;
}

void PairNegotiation::AddHistory(size_t cell, int fare) {
  uint16_t& price = rwa::At(prices_, cell);
  if (price == kHopFare && dear_cells_.size() < prices_.size()) dear_cells_.push_back(cell);
  price = std::min(price + fare, kHighestPrice);
}

void PairNegotiation::FindTurns(bool stir) {
  turns_.clear();
  std::erase_if(suspects_, [&](LightpathId id) {
    bool clashes = false;
    size_t last = SIZE_MAX;
    occupancy_.ForClashes(id, [&](LightpathId, size_t cell) {
      // Both sides of a clash come here.
      if (std::exchange(last, cell) != cell) AddHistory(cell, (terms_.rise + 1) / 2);
      clashes = true;
    });
    if (clashes) turns_.push_back(id);
    notes_[id].suspect = clashes;
    return !clashes;
  });
  budget_.Spend(kTurnCost * turns_.size() / 4);
  if (!stir || turns_.empty()) return;
  for (size_t i = 0; i <= lightpath_index_.size() / kBystanders; ++i)
    turns_.emplace_back(Random(lightpath_index_.size()));
  LowerPrices({occupancy_.occupants(ReservationKind::kExclusive),
               occupancy_.occupants(ReservationKind::kExtraTraffic),
               occupancy_.occupants(ReservationKind::kDedicated),
               occupancy_.occupants(ReservationKind::kShared)},
              kFall, kHopFare, prices_);
  budget_.Spend(prices_.size());
}

bool PairNegotiation::Negotiate(int64_t patience, bool stir) {
  size_t fewest = SIZE_MAX;
  for (int64_t waited = 0; !budget_.exhausted();) {
    FindTurns(stir);
    if (suspects_.empty()) return true;
    if (suspects_.size() < fewest - fewest / 16) {
      fewest = suspects_.size();
      waited = 0;
    }
    waited += std::ssize(turns_);
    if (waited > patience) break;
    Shuffle(turns_, [&](size_t count) { return Random(count); });
    for (const LightpathId id : turns_) {
      const ServiceLevel form = layout()[id].form;
      if (form == ServiceLevel::kFixed || notes_[id].insists || budget_.stopped()) continue;
      // One that is on the best routes that it can find stays there.
      if (!Reroute(id, form)) Place(id, Placement(layout()[id]));
    }
  }
  return false;
}

void PairNegotiation::Keep() {
  for (const auto& [id, before] : log_) notes_[id] = {};
  for (const LightpathId id : suspects_) notes_[id].suspect = false;
  log_.clear();
  suspects_.clear();
}

void PairNegotiation::Undo() {
  for (const auto& [id, before] : log_) RipUp(id);
  for (const auto& [id, before] : log_) occupancy_.Place(id, before);
  budget_.Spend(kTurnCost * log_.size());
  Keep();
}

void PairNegotiation::ResetPrices() {
  if (dear_cells_.size() == prices_.size()) prices_ = FlatPrices(occupancy_);
  for (const uint32_t cell : dear_cells_) rwa::At(prices_, cell) = kHopFare;
  dear_cells_.clear();
}

}  // namespace lightpath::planning::protection

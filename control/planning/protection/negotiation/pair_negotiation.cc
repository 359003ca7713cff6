#include "control/planning/protection/negotiation/pair_negotiation.h"

#include <algorithm>

#include "control/planning/common/shuffle.h"

namespace lightpath {
namespace {

constexpr int kHighestPrice = 30 * kHopFare;
constexpr int kFall = 2 * kHopFare / 5;
// One lightpath in so many moves each round without a clash, to make room or fill a hole.
constexpr size_t kBystanders = 64;
// In steps of effort.
constexpr size_t kTurnCost = 150;
constexpr size_t kRouterCost = 3000;

std::vector<Block> FlatPrices(const Seating& seating) {
  Block flat;
  flat.lanes.fill(kHopFare);
  return {seating.rows() * seating.blocks(), flat};
}

}  // namespace

Bargaining::Bargaining(const Replica& origin, uint64_t seed, Effort& effort)
    : roster_(origin.roster()),
      effort_(effort),
      random_(seed * 0x9e3779b97f4a7c15 >> 33),
      seating_(origin),
      prices_(FlatPrices(seating_)),
      search_(seating_, prices_, random_),
      channels_(roster_.network().grid().channels),
      pinned_(PinnedLedger(roster_)),
      conditions_(roster_.snapshot().conditions),
      router_(pinned_, conditions_),
      notes_(roster_.size()) {
  for (Closure& closure : conditions_.closures) closure.drained = false;
  effort_.Spend(kTurnCost * roster_.size() + prices_.size() * kLanes);
}

void Bargaining::SetTerms(const Terms& terms) {
  terms_ = terms;
  search_.SetTariff(terms.tariff);
}

void Bargaining::SetChannels(int channels) {
  channels_ = channels;
  search_.SetChannels(channels);
}

void Bargaining::Lift(LightpathId id) {
  Note& note = notes_[id];
  if (!std::exchange(note.logged, true)) log_.emplace_back(id, layout()[id]);
  if (!std::exchange(note.lifted, true)) seating_.Lift(id);
}

void Bargaining::Sit(LightpathId id, const Placement& placement) {
  seating_.Sit(id, placement);
  notes_[id].lifted = false;
  seating_.ForClashes(id, [&](LightpathId other, size_t) {
    Suspect(id);
    Suspect(other);
  });
  effort_.Spend(kTurnCost + search_.TakeSteps());
}

void Bargaining::Suspect(LightpathId id) {
  if (!std::exchange(notes_[id].suspect, true)) suspects_.push_back(id);
}

bool Bargaining::Reseat(LightpathId id, Form form, LinkId shunned) {
  Lift(id);
  if (!Choose(id, form, shunned)) {
    effort_.Spend(kTurnCost + search_.TakeSteps());
    return false;
  }
  Sit(id, chosen_);
  return true;
}

bool Bargaining::Insist(LightpathId id, const Routes& routes) {
  Lift(id);
  const Demand demand = seating_.DemandFor(id);
  const Form form = layout()[id].form;
  search_.OpenWorking(demand);
  if (search_.FareOf(routes.working) == kUnreached) return false;
  if (WantsBackup(demand, form)) {
    search_.OpenBackup(demand, form, routes.working);
    if (search_.FareOf(routes.backup) == kUnreached) return false;
  }
  Sit(id, {form, {routes.working, WantsBackup(demand, form) ? routes.backup : Route()}});
  notes_[id].insists = true;
  return true;
}

// The router sees the pinned lightpaths alone. A link of the present routes is closed at random, so
// that it does not always say the same.
Routing Bargaining::Suggest(Demand demand, Form form, const Routes& present) {
  const Network& network = roster_.network();
  for (const LinkId link : network.links()) {
    if (!roster_.snapshot().conditions.closures[link].drained) continue;
    (form == Form::kLoose ? demand.avoid_unless_backup : demand.avoid)
        .push_back(Network::RiskOf(link));
  }
  if (form == Form::kBare) demand.service.protection = Protection::kNone;
  effort_.Spend(kRouterCost);
  const Route& varied =
      present[Random(2) == 0 || present.backup.empty() ? RouteRole::kWorking : RouteRole::kBackup];
  if (!varied.empty()) {
    demand.avoid.push_back(Network::RiskOf(LinkOf(varied[Random(varied.size())].arc)));
    if (Routing routing = router_.Find(demand)) return routing;
    demand.avoid.pop_back();
  }
  return router_.Find(demand);
}

void Bargaining::AddWorking(LightpathId id, int fare, const Route& route) {
  if (fare == kUnreached || std::ranges::count(workings_, route, &Offer::route) > 0) return;
  const Route& lit = seating_.lit(id);
  if (!lit.empty() && route != lit) {
    // Where the new route overlaps the old, it has to park on the way.
    fare += (Overlap(lit, route, true) ? 2 : 1) * terms_.hit_fare;
  }
  workings_.push_back({fare, route});
}

// Lists the working routes that are worth a search for a backup, cheapest first.
void Bargaining::OfferWorkings(LightpathId id, const Demand& demand, Form form, LinkId shunned,
                               bool ask_router) {
  const Routes& present = layout()[id].routes;
  workings_.clear();
  suggestion_ = ask_router ? Suggest(demand, form, present) : Routing();
  search_.OpenWorking(demand);
  if (roster_[id].keeps_working)
    return AddWorking(id, search_.FareOf(present.working), present.working);
  if (shunned.valid()) search_.Close(Network::RiskOf(shunned));

  Route route;
  const int fare = search_.Find(kUnreached, route);
  const bool obeys =
      fare < kUnreached && Obeys(roster_.network(), demand, route, RouteRole::kWorking);
  if (obeys) AddWorking(id, fare, route);
  if (!obeys || ask_router) {
    for (const Route* known : {&present.working, &std::as_const(suggestion_).working}) {
      if (known->empty()) continue;
      route = *known;
      AddWorking(id, search_.Retune(route), route);
    }
  }
  for (const Route* known : {&present.working, &seating_.lit(id)}) {
    AddWorking(id, search_.FareOf(*known), *known);
  }
  std::ranges::stable_sort(workings_, {}, &Offer::fare);
}

Bargaining::Offer Bargaining::BestBackup(LightpathId id, const Demand& demand, Form form,
                                         const Route& working, int limit) {
  const Routes& home = seating_.home(id);
  const bool at_home = working == home.working;
  search_.OpenBackup(demand, form, working);
  Offer best;
  const auto consider = [&](int fare, const Route& route) {
    if (fare < kUnreached && !(at_home && route == home.backup)) fare += terms_.move_fare;
    if (fare < best.fare) best = {fare, route};
  };
  Route route;
  const int fare = search_.Find(limit, route);
  const Route& present = layout()[id].routes.backup;
  if (fare < kUnreached && Obeys(roster_.network(), demand, route, RouteRole::kBackup)) {
    consider(fare, route);
  } else if (fare < kUnreached || demand.reach != kAnyLength || roster_.network().has_relays()) {
    for (const Route* known : {&present, &std::as_const(suggestion_).backup}) {
      if (known->empty()) continue;
      route = *known;
      consider(search_.Retune(route), route);
    }
  }
  if (at_home) consider(search_.FareOf(home.backup), home.backup);
  return best;
}

bool Bargaining::Choose(LightpathId id, Form form, LinkId shunned) {
  Demand with_ties;
  if (roster_.tied(id)) with_ties = seating_.DemandFor(id);
  const Demand& demand = roster_.tied(id) ? with_ties : roster_.demand(id);
  const bool blind = !demand.via.empty() || demand.max_metres != kAnyLength;
  chosen_.form = form;
  int least = 4 * kUnreached;
  for (const bool ask_router : {blind && Random(2) == 0, true}) {
    OfferWorkings(id, demand, form, shunned, ask_router);
    bool found = false;
    for (const Offer& working : workings_) {
      if (working.fare >= least) break;
      Offer backup{.fare = 0};
      if (WantsBackup(demand, form))
        backup = BestBackup(id, demand, form, working.route, least - working.fare);
      if (backup.fare == kUnreached || working.fare + backup.fare >= least) continue;
      least = working.fare + backup.fare;
      chosen_.routes.working = working.route;
      chosen_.routes.backup = std::move(backup.route);
      found = true;
    }
    if (found || ask_router) return found;
  }
  return false;
}

void Bargaining::Surcharge(size_t cell, int fare) {
  uint16_t& price = At(prices_, cell);
  if (price == kHopFare && dear_cells_.size() < prices_.size()) dear_cells_.push_back(cell);
  price = std::min(price + fare, kHighestPrice);
}

void Bargaining::FindTurns(bool stir) {
  turns_.clear();
  std::erase_if(suspects_, [&](LightpathId id) {
    bool clashes = false;
    size_t last = SIZE_MAX;
    seating_.ForClashes(id, [&](LightpathId, size_t cell) {
      // Both sides of a clash come here.
      if (std::exchange(last, cell) != cell) Surcharge(cell, (terms_.rise + 1) / 2);
      clashes = true;
    });
    if (clashes) turns_.push_back(id);
    notes_[id].suspect = clashes;
    return !clashes;
  });
  effort_.Spend(kTurnCost * turns_.size() / 4);
  if (!stir || turns_.empty()) return;
  for (size_t i = 0; i <= roster_.size() / kBystanders; ++i)
    turns_.emplace_back(Random(roster_.size()));
  LowerPrices({seating_.occupants(Tenure::kExclusive), seating_.occupants(Tenure::kBorrowed),
               seating_.occupants(Tenure::kDedicated), seating_.occupants(Tenure::kShared)},
              kFall, kHopFare, prices_);
  effort_.Spend(prices_.size());
}

bool Bargaining::Haggle(int64_t patience, bool stir) {
  size_t fewest = SIZE_MAX;
  for (int64_t waited = 0; !effort_.exhausted();) {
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
      const Form form = layout()[id].form;
      if (form == Form::kStay || notes_[id].insists || effort_.stopped()) continue;
      // One that is on the best routes that it can find stays there.
      if (!Reseat(id, form)) Sit(id, Placement(layout()[id]));
    }
  }
  return false;
}

void Bargaining::Keep() {
  for (const auto& [id, before] : log_) notes_[id] = {};
  for (const LightpathId id : suspects_) notes_[id].suspect = false;
  log_.clear();
  suspects_.clear();
}

void Bargaining::Undo() {
  for (const auto& [id, before] : log_) Lift(id);
  for (const auto& [id, before] : log_) seating_.Sit(id, before);
  effort_.Spend(kTurnCost * log_.size());
  Keep();
}

void Bargaining::ResetPrices() {
  if (dear_cells_.size() == prices_.size()) prices_ = FlatPrices(seating_);
  for (const uint32_t cell : dear_cells_) At(prices_, cell) = kHopFare;
  dear_cells_.clear();
}

}  // namespace lightpath

#include "control/planning/protection/negotiation/pair_negotiation.h"

#include <algorithm>
#include <iterator>

#include "control/optics/tuning.h"
#include "control/planning/common/shuffle.h"

namespace lightpath::planning::protection {
namespace {

constexpr int kMaxHistoryCost = 30 * kHopCost;
constexpr int kHistoryDecay = 2 * kHopCost / 5;
// When perturbing, one lightpath in so many is rerouted each round although it has no clash.
constexpr size_t kRandomRerouteRatio = 64;
// The clashing lightpaths must fall by more than one in so many to count as progress.
constexpr size_t kLeastProgressRatio = 16;
// What these cost a WorkBudget.
constexpr size_t kRerouteSteps = 150;
constexpr size_t kRouterSteps = 3000;

std::vector<Block> FlatHistory(const Occupancy& occupancy) {
  Block flat;
  flat.lanes.fill(kHopCost);
  return {occupancy.rows() * occupancy.blocks(), flat};
}

}  // namespace

PairNegotiation::PairNegotiation(const migration::MigrationState& origin, uint64_t seed,
                                 WorkBudget& budget)
    : lightpath_index_(origin.lightpath_index()),
      budget_(budget),
      random_(seed * 0x9e3779b97f4a7c15 >> 33),
      occupancy_(origin),
      history_costs_(FlatHistory(occupancy_)),
      search_(occupancy_, history_costs_, random_),
      channels_(lightpath_index_.network().grid().channels),
      pinned_(PinnedLedger(lightpath_index_)),
      conditions_(lightpath_index_.snapshot().conditions),
      router_(pinned_, conditions_),
      flags_(lightpath_index_.size()) {
  for (LinkRestriction& restriction : conditions_.restrictions) restriction.drained = false;
  budget_.Spend(kRerouteSteps * lightpath_index_.size() + history_costs_.size() * kLanes);
}

void PairNegotiation::SetParameters(const Parameters& parameters) {
  parameters_ = parameters;
  search_.SetWeights(parameters.weights);
}

void PairNegotiation::SetChannels(int channels) {
  channels_ = channels;
  search_.SetChannels(channels);
}

void PairNegotiation::RipUp(LightpathId id) {
  Flags& flags = flags_[id];
  if (!std::exchange(flags.logged, true)) log_.emplace_back(id, layout()[id]);
  if (!std::exchange(flags.ripped_up, true)) occupancy_.RipUp(id);
}

void PairNegotiation::Place(LightpathId id, const Placement& placement) {
  occupancy_.Place(id, placement);
  flags_[id].ripped_up = false;
  occupancy_.ForClashes(id, [&](LightpathId other, size_t) {
    Suspect(id);
    Suspect(other);
  });
  budget_.Spend(kRerouteSteps + search_.TakeSteps());
}

void PairNegotiation::Suspect(LightpathId id) {
  if (!std::exchange(flags_[id].suspect, true)) suspects_.push_back(id);
}

bool PairNegotiation::Reroute(LightpathId id, ServiceLevel level, LinkId excluded) {
  RipUp(id);
  if (!Choose(id, level, excluded)) {
    budget_.Spend(kRerouteSteps + search_.TakeSteps());
    return false;
  }
  Place(id, chosen_);
  return true;
}

bool PairNegotiation::Force(LightpathId id, const RoutePair& routes) {
  RipUp(id);
  const Demand demand = occupancy_.DemandFor(id);
  const ServiceLevel level = layout()[id].level;
  search_.OpenWorking(demand);
  if (search_.CostOf(routes.working) == kUnreached) return false;
  if (WantsBackup(demand, level)) {
    search_.OpenBackup(demand, level, routes.working);
    if (search_.CostOf(routes.backup) == kUnreached) return false;
  }
  Place(id, {level, {routes.working, WantsBackup(demand, level) ? routes.backup : Route()}});
  flags_[id].forced = true;
  return true;
}

// The router sees only the pinned lightpaths. One random link of the present routes is closed, so
// that its suggestions vary. A demand with a limited reach depends on them, so without present
// routes it varies the router's first answer.
routing::RoutingResult PairNegotiation::Suggest(Demand demand, ServiceLevel level,
                                                const RoutePair& present) {
  const Network& network = lightpath_index_.network();
  for (const LinkId link : network.links()) {
    if (!lightpath_index_.snapshot().conditions.restrictions[link].drained) continue;
    (level == ServiceLevel::kBackupOnDrained ? demand.avoid_unless_backup : demand.avoid)
        .push_back(Network::RiskOf(link));
  }
  if (level == ServiceLevel::kUnprotected) demand.sharing.protection = Protection::kNone;
  budget_.Spend(kRouterSteps);
  RoutePair first;
  if (present.working.empty() && demand.limited() && Random(2) == 0) {
    routing::RoutingResult result = router_.Find(demand);
    if (!result) return result;
    first = {std::move(result.working), std::move(result.backup)};
  }
  const RoutePair& known = present.working.empty() ? first : present;
  const Route& varied =
      known[Random(2) == 0 || known.backup.empty() ? RouteRole::kWorking : RouteRole::kBackup];
  if (!varied.empty()) {
    demand.avoid.push_back(Network::RiskOf(LinkOf(varied[Random(varied.size())].arc)));
    if (routing::RoutingResult result = router_.Find(demand)) return result;
    demand.avoid.pop_back();
  }
  return router_.Find(demand);
}

void PairNegotiation::AddWorking(LightpathId id, int cost, const Route& route) {
  if (cost == kUnreached || std::ranges::count(workings_, route, &CostedRoute::route) > 0) return;
  if (NeedsOneTuning(lightpath_index_.demand(id).retuning) && !HasOneTuning(route)) return;
  const Route& lit = occupancy_.lit(id);
  if (!lit.empty() && route != lit) {
    // A new route that overlaps the old one takes two moves, since the lightpath must park in
    // between.
    cost += (Overlap(lit, route, true) ? 2 : 1) * parameters_.disruption_cost;
  }
  workings_.push_back({cost, route});
}

// Lists each listed path again, on the slot that suits it and its backup together.
void PairNegotiation::AddOnCommonSlots(LightpathId id, const Demand& demand, ServiceLevel level) {
  std::vector<Path> paths;
  std::vector<Route> routes;
  for (const CostedRoute& working : workings_) {
    Path path = PathOf(working.route);
    if (routing::RelayCount(working.route) > 0 || std::ranges::count(paths, path) > 0) continue;
    if (const std::optional<Slot> slot = search_.CheapestCommonSlot(demand, level, working.route))
      routes.push_back(OnSlot(path, *slot));
    paths.push_back(std::move(path));
  }
  search_.OpenWorking(demand);
  for (const Route& route : routes) AddWorking(id, search_.CostOf(route), route);
}

// The links that a new working route must keep off. A lightpath that keeps its slot cannot park on
// another, so make-before-break needs a path that has no link in common with the lit one. If
// outages are allowed, they are the last resort.
std::vector<RiskId> PairNegotiation::LinksToLeave(LightpathId id, bool last_resort) const {
  std::vector<RiskId> links;
  if (!occupancy_.origin().keeps_slot(id) || (last_resort && lightpath_index_[id].may_go_dark) ||
      !SameTuning(occupancy_.lit(id), occupancy_.initial(id).working)) {
    return links;
  }
  for (const Hop& hop : occupancy_.lit(id)) links.push_back(Network::RiskOf(LinkOf(hop.arc)));
  return links;
}

// Lists the working routes that are worth a search for a backup, cheapest first.
void PairNegotiation::ListWorkingRoutes(LightpathId id, const Demand& demand, ServiceLevel level,
                                        LinkId excluded, bool ask_router) {
  const RoutePair& present = layout()[id].routes;
  workings_.clear();
  const std::vector<RiskId> to_leave = LinksToLeave(id, ask_router);
  suggestion_ = {};
  if (ask_router) {
    Demand elsewhere = demand;
    std::ranges::copy(to_leave, std::back_inserter(elsewhere.avoid_unless_backup));
    suggestion_ = Suggest(std::move(elsewhere), level, present);
  }
  search_.OpenWorking(demand);
  if (lightpath_index_[id].keeps_working)
    return AddWorking(id, search_.CostOf(present.working), present.working);
  if (excluded.valid()) search_.Close(Network::RiskOf(excluded));
  if (!to_leave.empty()) AddWorking(id, search_.CostOf(occupancy_.lit(id)), occupancy_.lit(id));
  for (const RiskId link : to_leave) search_.Close(link);

  Route route;
  const int cost = search_.Find(kUnreached, route);
  const bool obeys =
      cost < kUnreached && Obeys(lightpath_index_.network(), demand, route, RouteRole::kWorking);
  if (obeys) AddWorking(id, cost, route);
  if (!obeys || ask_router) {
    for (const Route* known : {&present.working, &std::as_const(suggestion_).working}) {
      if (known->empty()) continue;
      route = *known;
      AddWorking(id, search_.AssignChannels(route), route);
    }
  }
  for (const Route* known : {&present.working, &occupancy_.lit(id)}) {
    AddWorking(id, search_.CostOf(*known), *known);
  }
  if (NeedsOneTuning(demand.retuning)) {
    // The router's own slot is one on which its backup fits too, even through relays.
    AddWorking(id, search_.CostOf(suggestion_.working), suggestion_.working);
    if (WantsBackup(demand, level) && !occupancy_.origin().keeps_slot(id))
      AddOnCommonSlots(id, demand, level);
  }
  std::ranges::stable_sort(workings_, {}, &CostedRoute::cost);
}

PairNegotiation::CostedRoute PairNegotiation::BestBackup(LightpathId id, const Demand& demand,
                                                         ServiceLevel level, const Route& working,
                                                         int limit) {
  const RoutePair& initial = occupancy_.initial(id);
  const bool on_initial = working == initial.working;
  search_.OpenBackup(demand, level, working);
  CostedRoute best;
  const auto consider = [&](int cost, const Route& route) {
    if (cost < kUnreached && !(on_initial && route == initial.backup))
      cost += parameters_.move_cost;
    if (cost < best.cost) best = {cost, route};
  };
  Route route;
  const int cost = search_.Find(limit, route);
  const Route& present = layout()[id].routes.backup;
  if (cost < kUnreached && Obeys(lightpath_index_.network(), demand, route, RouteRole::kBackup)) {
    consider(cost, route);
  } else if (cost < kUnreached || demand.limited() || lightpath_index_.network().has_relays()) {
    for (const Route* known : {&present, &std::as_const(suggestion_).backup}) {
      if (known->empty()) continue;
      route = *known;
      consider(search_.AssignChannels(route), route);
    }
  }
  if (on_initial) consider(search_.CostOf(initial.backup), initial.backup);
  return best;
}

bool PairNegotiation::Choose(LightpathId id, ServiceLevel level, LinkId excluded) {
  const bool is_plain = !lightpath_index_.tied(id) && !occupancy_.origin().keeps_slot(id);
  Demand narrowed;
  if (!is_plain) narrowed = occupancy_.DemandFor(id);
  const Demand& demand = is_plain ? lightpath_index_.demand(id) : narrowed;
  const bool needs_router = !demand.via.empty() || demand.max_metres != kAnyLength;
  chosen_.level = level;
  int least = 4 * kUnreached;
  for (const bool ask_router : {needs_router && Random(2) == 0, true}) {
    ListWorkingRoutes(id, demand, level, excluded, ask_router);
    bool found = false;
    for (const CostedRoute& working : workings_) {
      if (working.cost >= least) break;
      CostedRoute backup{.cost = 0};
      if (WantsBackup(demand, level))
        backup = BestBackup(id, demand, level, working.route, least - working.cost);
      if (backup.cost == kUnreached || working.cost + backup.cost >= least) continue;
      least = working.cost + backup.cost;
      chosen_.routes.working = working.route;
      chosen_.routes.backup = std::move(backup.route);
      found = true;
    }
    if (found || ask_router) return found;
  }
  return false;
}

void PairNegotiation::AddHistory(size_t cell, int cost) {
  uint16_t& history_cost = At(history_costs_, cell);
  if (history_cost == kHopCost && raised_cells_.size() < history_costs_.size())
    raised_cells_.push_back(cell);
  history_cost = std::min(history_cost + cost, kMaxHistoryCost);
}

void PairNegotiation::SelectForReroute(bool perturb) {
  to_reroute_.clear();
  std::erase_if(suspects_, [&](LightpathId id) {
    bool clashes = false;
    size_t last = SIZE_MAX;
    occupancy_.ForClashes(id, [&](LightpathId, size_t cell) {
      // Each side of a clash adds half of the increment.
      if (std::exchange(last, cell) != cell)
        AddHistory(cell, (parameters_.history_increment + 1) / 2);
      clashes = true;
    });
    if (clashes) to_reroute_.push_back(id);
    flags_[id].suspect = clashes;
    return !clashes;
  });
  budget_.Spend(kRerouteSteps * to_reroute_.size() / 4);
  if (!perturb || to_reroute_.empty()) return;
  for (size_t i = 0; i <= lightpath_index_.size() / kRandomRerouteRatio; ++i)
    to_reroute_.emplace_back(Random(lightpath_index_.size()));
  DecayHistory({occupancy_.occupants(ReservationKind::kExclusive),
                occupancy_.occupants(ReservationKind::kExtraTraffic),
                occupancy_.occupants(ReservationKind::kDedicated),
                occupancy_.occupants(ReservationKind::kShared)},
               kHistoryDecay, kHopCost, history_costs_);
  budget_.Spend(history_costs_.size());
}

bool PairNegotiation::Negotiate(int64_t patience, bool perturb) {
  size_t fewest = SIZE_MAX;
  for (int64_t waited = 0; !budget_.exhausted();) {
    SelectForReroute(perturb);
    if (suspects_.empty()) return true;
    if (suspects_.size() < fewest - fewest / kLeastProgressRatio) {
      fewest = suspects_.size();
      waited = 0;
    }
    waited += std::ssize(to_reroute_);
    if (waited > patience) break;
    Shuffle(to_reroute_, [&](size_t count) { return Random(count); });
    for (const LightpathId id : to_reroute_) {
      const ServiceLevel level = layout()[id].level;
      if (level == ServiceLevel::kFixed || flags_[id].forced || budget_.stopped()) continue;
      // If no routes are found, the lightpath goes back where it was.
      if (!Reroute(id, level)) Place(id, Placement(layout()[id]));
    }
  }
  return false;
}

void PairNegotiation::Keep() {
  for (const auto& [id, before] : log_) flags_[id] = {};
  for (const LightpathId id : suspects_) flags_[id].suspect = false;
  log_.clear();
  suspects_.clear();
}

void PairNegotiation::Undo() {
  for (const auto& [id, before] : log_) RipUp(id);
  for (const auto& [id, before] : log_) occupancy_.Place(id, before);
  budget_.Spend(kRerouteSteps * log_.size());
  Keep();
}

void PairNegotiation::ResetHistory() {
  if (raised_cells_.size() == history_costs_.size()) history_costs_ = FlatHistory(occupancy_);
  for (const uint32_t cell : raised_cells_) At(history_costs_, cell) = kHopCost;
  raised_cells_.clear();
}

}  // namespace lightpath::planning::protection

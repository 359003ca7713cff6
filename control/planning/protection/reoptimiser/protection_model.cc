#include "control/planning/protection/reoptimiser/protection_model.h"

#include <algorithm>
#include <set>
#include <utility>

#include "control/migration/rules.h"
#include "control/planning/common/fibres.h"
#include "control/planning/protection/layout/sharing_rules.h"
#include "control/spectrum/reservation_rules.h"

namespace lightpath::planning::protection {
namespace {

ilp::Sum operator+(ilp::Sum a, const ilp::Sum& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

ilp::Sum operator-(ilp::Sum a, const ilp::Sum& b) {
  for (const auto& [variable, coefficient] : b) a.push_back({variable, -coefficient});
  return a;
}

// Whether a follower's route is diverse from its peer's working route. A route that has not changed
// is not checked again.
bool AreDiverse(const migration::LightpathIndex& lightpath_index, LightpathId follower,
                const Route& route, RouteRole role, LightpathId peer, const Route& working) {
  const Network& network = lightpath_index.network();
  Demand of_follower{lightpath_index.demand(follower).source,
                     lightpath_index.demand(follower).destination,
                     lightpath_index.demand(follower).sharing};
  Demand of_peer{lightpath_index.demand(peer).source, lightpath_index.demand(peer).destination};
  AvoidPeer(network, {{}, {working}}, of_follower);
  AvoidFollower(network, {of_follower.sharing, {route}}, of_peer);
  return (route == lightpath_index[follower].reservation[role] ||
          Obeys(network, of_follower, route, role)) &&
         (working == lightpath_index[peer].reservation[RouteRole::kWorking] ||
          Obeys(network, of_peer, working, RouteRole::kWorking));
}

}  // namespace

bool ProtectionModel::Takes(const migration::MigrationState& origin) {
  const migration::Snapshot& snapshot = origin.lightpath_index().snapshot();
  return !snapshot.conditions.converters ||
         std::ranges::all_of(snapshot.entries, [](const migration::SnapshotEntry& entry) {
           const Protection protection = entry.request.protection;
           return entry.request.pinned ||
                  (entry.reservation[RouteRole::kWorking].empty() &&
                   protection != Protection::kShared && protection != Protection::kPreemptible);
         });
}

ProtectionModel::ProtectionModel(const CandidatePaths& candidates)
    : candidates_(candidates),
      origin_(candidates.origin()),
      lightpath_index_(origin_.lightpath_index()),
      converters_(lightpath_index_.snapshot().conditions.converters),
      unmoved_(lightpath_index_.network()) {
  for (const LightpathId id : lightpath_index_.ids()) {
    const bool pinned = lightpath_index_.immovable(id);
    const bool may_stay = pinned || origin_.deficit(id) != migration::Deficit::kNone;
    stays_.Add(may_stay ? model_.Integer(Next("stay"), pinned ? 1 : 0, 1) : ilp::Variable());
    unmoved_.Set(id, may_stay ? origin_.ledger()[id] : Reservation());
  }
  for (const LightpathId id : lightpath_index_.ids()) ChooseRoutes(id);
  RespectUnmoved();
  for (const LightpathId id : lightpath_index_.ids()) {
    for (const LightpathId peer : lightpath_index_.peers(id)) KeepDiverseFromPeer(id, peer);
  }
  ShareOnlyAcrossRisks();
  UseEachCellOnce();
  CountShortfall();
  CountScore();
  CountMoves();
}

template <class Visit>
void ProtectionModel::ForCells(LightpathId id, const Route& route, Visit visit) const {
  lightpath::ForCells(
      route, lightpath_index_.demand(id).sharing, [&](const Hop& hop, bool two_way) {
        // Only unmoved lightpaths have relays.
        if (lightpath_index_.network().IsShelf(LinkOf(hop.arc))) return;
        for (int channel = hop.slot.channel; channel < hop.slot.end(); ++channel) {
          ForFibres(hop.arc, two_way,
                    [&](ArcId fibre) { visit(Cell{fibre, converters_ ? 0 : channel}); });
        }
      });
}

// With one tuning, a backup takes the same cells of the add/drop groups as its working route.
bool ProtectionModel::IsCountedByWorkingRoute(const Choice& choice, Cell cell) const {
  return choice.role == RouteRole::kBackup &&
         NeedsOneTuning(lightpath_index_.demand(choice.id).retuning) &&
         lightpath_index_.network().IsNodeResource(LinkOf(cell.first));
}

ilp::Variable ProtectionModel::AtLeast(const char* name, const ilp::Sum& sum, double constant) {
  const ilp::Variable total = model_.Integer(Next(name), 0, ilp::kInfinity);
  model_.AtLeast(Next(name), ilp::Sum{{total}} - sum, constant);
  return total;
}

// A path takes the narrowest format that reaches. If the two routes need one tuning, it may take
// any format, since the other route may be the longer.
std::vector<Slot> ProtectionModel::SlotsFor(const Choice& choice, const Path& path) const {
  const Demand& demand = lightpath_index_.demand(choice.id);
  if (origin_.keeps_slot(choice.id)) {
    const Slot kept = origin_.ledger()[choice.id][RouteRole::kWorking].front().slot;
    const bool works = !LacksQuality(lightpath_index_.network(), demand, OnSlot(path, kept));
    return works && kept.end() <= candidates_.channels() ? std::vector{kept} : std::vector<Slot>();
  }
  const uint16_t narrowest = NarrowestFormat(lightpath_index_.network(), demand, path)->width;
  const bool any_format = NeedsOneTuning(demand.retuning) && WantsBackup(demand, choice.level);
  std::vector<Slot> slots;
  for (size_t i = 0; i < demand.format_count(); ++i) {
    const uint16_t width = demand.format(i).width;
    if (width < narrowest || (width > narrowest && !any_format)) continue;
    if (i > 0 && width == demand.format(i - 1).width) continue;
    // Both routes must work in one mode. Of each width, only the most robust is tried.
    if (any_format && !Reaches(lightpath_index_.network(), demand, demand.format(i), path))
      continue;
    const int last = converters_ ? 0 : candidates_.channels() - width;
    for (int channel = 0; channel <= last; ++channel)
      slots.push_back({static_cast<uint16_t>(channel), width});
  }
  return slots;
}

// Adds a variable for each slot on which the path is not blocked, and returns their sum.
ilp::Sum ProtectionModel::AddChoices(Choice choice, const Path& path) {
  const Demand& demand = lightpath_index_.demand(choice.id);
  const migration::Snapshot& snapshot = lightpath_index_.snapshot();
  const migration::SnapshotEntry& entry = lightpath_index_[choice.id];
  const auto is_blocked = [&](const Hop& hop) {
    return snapshot.network->reserved().HasAny(hop.arc, hop.slot) ||
           snapshot.conditions.foreign.HasAny(hop, demand.sharing.two_way);
  };
  const auto is_pinned = [&](const Claim& claim) {
    return lightpath_index_[claim.holder].request.pinned;
  };
  ilp::Sum sum;
  for (const Slot slot : SlotsFor(choice, path)) {
    Route& route = choice.role == RouteRole::kBackup ? choice.routes.backup : choice.routes.working;
    route = OnSlot(path, slot);
    const bool blocked =
        !converters_ && (std::ranges::any_of(route, is_blocked) ||
                         std::ranges::any_of(Conflicts(unmoved_, choice.id, demand.sharing,
                                                       choice.routes, choice.role),
                                             is_pinned));
    const bool leaves_given = choice.role == RouteRole::kWorking && entry.keeps_working &&
                              route != entry.reservation[RouteRole::kWorking];
    if (blocked || leaves_given || !OpticalFault(lightpath_index_.network(), demand, route).empty())
      continue;
    choice.variable = model_.Binary(Next(choice.role == RouteRole::kBackup ? "y" : "x"));
    choices_.push_back(choice);
    sum.push_back({choice.variable});
  }
  return sum;
}

// (8.2), (8.3), (8.7) to (8.11): one working route, and one backup that is diverse from it.
void ProtectionModel::ChooseRoutes(LightpathId id) {
  const size_t first = choices_.size();
  ilp::Sum served;
  if (stays_[id].valid()) served.push_back({stays_[id]});
  for (const CandidatePaths::Option& option : candidates_[id]) {
    const size_t first_of_option = choices_.size();
    const ilp::Sum workings = AddChoices({id, option.level, RouteRole::kWorking}, option.working);
    served = std::move(served) + workings;
    if (workings.empty() || option.backups.empty()) continue;
    ilp::Sum backups;
    for (const Path& backup : option.backups) {
      backups = std::move(backups) +
                AddChoices({id, option.level, RouteRole::kBackup, {OnChannel(option.working, 0)}},
                           backup);
    }
    if (NeedsOneTuning(lightpath_index_.demand(id).retuning)) {
      TuneAlike(first_of_option);
    } else {
      model_.Equal(Next("protected"), backups - workings, 0);
    }
  }
  model_.Equal(Next("served"), std::move(served), 1);
  ranges_.Add({first, choices_.size()});
}

// For the choices of one working path, which are the last ones: on each slot, there are as many
// backups as working routes.
void ProtectionModel::TuneAlike(size_t first_choice) {
  std::map<Slot, ilp::Sum> balances;
  for (const Choice& choice : std::span(choices_).subspan(first_choice)) {
    balances[choice.route().front().slot].push_back(
        {choice.variable, choice.role == RouteRole::kBackup ? 1.0 : -1.0});
  }
  for (auto& [slot, balance] : balances) model_.Equal(Next("tuned"), std::move(balance), 0);
}

// (8.12) to (8.14): a new route may clash with a present reservation only if that is given up.
// Present reservations may overlap each other.
void ProtectionModel::RespectUnmoved() {
  std::map<std::tuple<LightpathId, LightpathId, RouteRole>, ilp::Sum> clashes;
  for (const Choice& choice : choices_) {
    const Demand& demand = lightpath_index_.demand(choice.id);
    std::set<LightpathId> blockers;
    if (!converters_) {
      for (const Claim& claim :
           Conflicts(unmoved_, choice.id, demand.sharing, choice.routes, choice.role)) {
        blockers.insert(claim.holder);
      }
    }
    const auto obeys = [&](LightpathId other) {
      const Demand tied = lightpath_index_.DemandAmong(
          choice.id, [&](LightpathId id) { return id == other ? unmoved_[id] : Reservation(); });
      return Obeys(lightpath_index_.network(), tied, choice.route(), choice.role);
    };
    for (const auto others :
         {lightpath_index_.peers(choice.id), lightpath_index_.followers(choice.id)}) {
      for (const LightpathId other : others) {
        if (choice.route() != lightpath_index_[choice.id].reservation[choice.role] && !obeys(other))
          blockers.insert(other);
      }
    }
    for (const LightpathId blocker : blockers)
      clashes[{blocker, choice.id, choice.role}].push_back({choice.variable});
  }
  for (auto& [key, sum] : clashes) {
    model_.AtMost(Next("unmoved"), std::move(sum) + ilp::Sum{{stays_[std::get<0>(key)]}}, 1);
  }
}

void ProtectionModel::KeepDiverseFromPeer(LightpathId follower, LightpathId peer) {
  const auto of = [&](LightpathId id) {
    return std::span(choices_).subspan(ranges_[id].first, ranges_[id].second - ranges_[id].first);
  };
  for (const Choice& led : of(peer)) {
    if (led.role != RouteRole::kWorking) continue;
    std::map<RouteRole, ilp::Sum> clashes;
    for (const Choice& choice : of(follower)) {
      if (!AreDiverse(lightpath_index_, follower, choice.route(), choice.role, peer, led.route())) {
        clashes[choice.role].push_back({choice.variable});
      }
    }
    for (auto& [role, sum] : clashes)
      model_.AtMost(Next("tie"), std::move(sum) + ilp::Sum{{led.variable}}, 1);
  }
}

// (8.15) to (8.18): a spare channel serves at most one backup for each risk.
//
// A transit node is a risk between two lightpaths only if one of them is node-diverse. So at a
// node, the node-diverse lightpaths share one constraint, and each other lightpath has a copy of
// that with itself added.
void ProtectionModel::ShareOnlyAcrossRisks() {
  const Network& network = lightpath_index_.network();
  std::map<std::tuple<Cell, RiskId, LightpathId>, ilp::Sum> needs;
  for (const Choice& choice : choices_) {
    const SharingClass sharing = lightpath_index_.demand(choice.id).sharing;
    if (!SharesAcrossRisks(ReservationKindOf(sharing.protection, choice.role))) continue;
    for (const RiskId risk : RisksOf(network, choice.routes.working, TransitNodes::kInclude)) {
      const bool apart =
          network.NodeOf(risk).valid() &&
          DiversityBetween(sharing, {.node_diverse = false}) == TransitNodes::kLeaveOut;
      ForCells(choice.id, choice.route(), [&](Cell cell) {
        if (IsCountedByWorkingRoute(choice, cell)) return;
        needs[{cell, risk, apart ? choice.id : LightpathId()}].push_back({choice.variable});
      });
    }
  }
  for (const auto& [key, sum] : needs) {
    const auto [cell, risk, apart] = key;
    const auto diverse = needs.find({cell, risk, LightpathId()});
    if (diverse == needs.end()) continue;
    if (!spare_.contains(cell)) spare_[cell] = model_.Binary(Next("spare"));
    model_.AtMost(Next("risk"),
                  (apart.valid() ? sum + diverse->second : sum) - ilp::Sum{{spare_[cell]}}, 0);
  }
}

// (8.5): a cell has one exclusive route, one dedicated backup, or shared backups. Extra traffic may
// use a cell that only backups have.
void ProtectionModel::UseEachCellOnce() {
  const migration::Snapshot& snapshot = lightpath_index_.snapshot();
  std::map<Cell, std::map<ReservationKind, ilp::Sum>> users;
  for (const Choice& choice : choices_) {
    const ReservationKind kind =
        ReservationKindOf(lightpath_index_.demand(choice.id).sharing.protection, choice.role);
    ForCells(choice.id, choice.route(), [&](Cell cell) {
      if (IsCountedByWorkingRoute(choice, cell)) return;
      ilp::Sum& sum = users[cell][kind];
      if (sum.empty() || sum.back().variable != choice.variable)
        sum.push_back({choice.variable, 0});
      ++sum.back().coefficient;
    });
  }
  std::map<Cell, std::set<LightpathId>> kept;
  for (const LightpathId id : lightpath_index_.ids()) {
    for (const Route& route : unmoved_[id].routes) {
      ForCells(id, route, [&](Cell cell) {
        users[cell];
        kept[cell].insert(id);
      });
    }
  }
  for (auto& [cell, by_kind] : users) {
    double capacity = converters_ ? 0 : 1;
    double taken = 0;
    for (uint16_t channel = 0; converters_ && std::cmp_less(channel, candidates_.channels());
         ++channel) {
      const auto has = [&](const ChannelMap& map) { return map.HasAny(cell.first, {channel, 1}); };
      capacity += (has(snapshot.network->reserved()) || has(snapshot.conditions.foreign) ? 0 : 1);
      taken += std::ranges::any_of(unmoved_.held(), has) ? 1 : 0;
    }
    const ilp::Sum used{{used_[cell] = model_.Integer(Next("used"), 0, capacity)}};
    const ilp::Sum spare = spare_.contains(cell) ? ilp::Sum{{spare_[cell]}} : ilp::Sum();
    const ilp::Sum& exclusive = by_kind[ReservationKind::kExclusive];
    model_.AtMost(Next("cell"), exclusive + by_kind[ReservationKind::kDedicated] + spare - used,
                  -taken);
    if (by_kind.contains(ReservationKind::kExtraTraffic)) {
      model_.AtMost(Next("extra_traffic"),
                    exclusive + by_kind[ReservationKind::kExtraTraffic] - used, 0);
    }
    for (const LightpathId id : kept[cell])
      model_.AtMost(Next("kept"), ilp::Sum{{stays_[id]}} - used, 0);
  }
}

void ProtectionModel::CountShortfall() {
  std::map<migration::Shortfall::value_type, ilp::Sum> lacking;
  for (const LightpathId id : lightpath_index_.ids()) {
    if (origin_.deficit(id) != migration::Deficit::kNone)
      lacking[{origin_.deficit(id), lightpath_index_[id].request.priority}].push_back({stays_[id]});
  }
  for (const Choice& choice : choices_) {
    if (choice.role != RouteRole::kWorking || choice.level == ServiceLevel::kFull) continue;
    lacking[{migration::Deficit::kBackup, lightpath_index_[choice.id].request.priority}].push_back(
        {choice.variable});
  }
  for (auto& [rank, sum] : lacking) shortfall_[rank] = AtLeast("lacking", sum, 0);
}

// (8.1) and (8.6), or else the highest channel.
void ProtectionModel::CountScore() {
  const WindowGoal goal = lightpath_index_.snapshot().goal;
  ilp::Sum sum;
  if (goal == WindowGoal::kFewestChannelLinks) {
    for (const auto& [cell, used] : used_) {
      if (!lightpath_index_.network().IsNodeResource(LinkOf(cell.first))) sum.push_back({used});
    }
  } else if (goal == WindowGoal::kPack) {
    std::vector<ilp::Variable> open;
    for (const auto& [cell, used] : used_) {
      while (std::cmp_less_equal(open.size(), cell.second)) {
        open.push_back(model_.Integer(Next("open"), 0, converters_ ? candidates_.channels() : 1));
        sum.push_back({open.back()});
        if (open.size() > 1)
          model_.AtMost(Next("in_order"), {{open.back()}, {open.end()[-2], -1}}, 0);
      }
      model_.AtMost(Next("opened"), {{used}, {open[cell.second], -1}}, 0);
    }
  }
  score_ = AtLeast("score", sum, 0);
}

void ProtectionModel::CountMoves() {
  ilp::Sum undisrupted;
  ilp::Sum unmoved;
  double lit_count = 0;
  for (const LightpathId id : lightpath_index_.ids()) {
    const Reservation& reservation = origin_.ledger()[id];
    const std::optional<RouteRole> active = origin_.active(id);
    const ilp::Sum stays = stays_[id].valid() ? ilp::Sum{{stays_[id]}} : ilp::Sum();
    unmoved = std::move(unmoved) + stays;
    if (!active) continue;
    ilp::Sum on_lit;
    ilp::Sum on_backup;
    for (size_t i = ranges_[id].first; i < ranges_[id].second; ++i) {
      const Choice& choice = choices_[i];
      if (choice.route() ==
          reservation[choice.role == RouteRole::kWorking ? *active : RouteRole::kBackup]) {
        (choice.role == RouteRole::kWorking ? on_lit : on_backup).push_back({choice.variable});
      }
    }
    ++lit_count;
    undisrupted = std::move(undisrupted) + stays + on_lit;
    if (active != RouteRole::kWorking) continue;
    const ilp::Sum same{{model_.Binary(Next("same"))}};
    unmoved = std::move(unmoved) + same;
    model_.AtMost(Next("same_working"), same - on_lit, 0);
    if (HasBackup(reservation.sharing.protection))
      model_.AtMost(Next("same_backup"), same - on_backup, 0);
  }
  disruptions_ = AtLeast("disruptions", ilp::Sum() - undisrupted, lit_count);
  moves_ = AtLeast("moves", ilp::Sum() - unmoved, static_cast<double>(lightpath_index_.size()));
}

Layout ProtectionModel::LayoutOf(const ilp::Values& values) const {
  Layout layout = planning::protection::LayoutOf(origin_);
  // With converters each hop takes its lowest free channel, and the two-way ones go first.
  ChannelMap taken = lightpath_index_.network().reserved();
  const auto is_taken = [&](const Hop& hop, bool two_way) {
    const auto has = [&](const ChannelMap& map) { return map.HasAny(hop, two_way); };
    return hop.slot.end() < candidates_.channels() &&
           (has(taken) || std::ranges::any_of(unmoved_.held(), has));
  };
  for (const bool two_way : {true, false}) {
    for (const Choice& choice : choices_) {
      if (values[choice.variable] == 0 ||
          lightpath_index_.demand(choice.id).sharing.two_way != two_way)
        continue;
      Placement& placement = layout[choice.id];
      if (choice.role == RouteRole::kWorking) placement = {choice.level};
      Route& route =
          choice.role == RouteRole::kWorking ? placement.routes.working : placement.routes.backup;
      route = choice.route();
      for (Hop& hop : route) {
        while (converters_ && is_taken(hop, two_way)) ++hop.slot.channel;
        taken.Add(hop, two_way);
      }
    }
  }
  return layout;
}

}  // namespace lightpath::planning::protection

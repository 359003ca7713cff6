#include "control/planning/protection/layout/sequencer.h"

#include <algorithm>
#include <deque>
#include <functional>
#include <tuple>
#include <utility>
#include <vector>

#include <absl/container/btree_set.h>

#include "control/migration/rules.h"
#include "control/optics/tuning.h"
#include "control/routing/router.h"
#include "control/spectrum/reservation_rules.h"

namespace lightpath::planning::protection {
namespace {

// What these cost a WorkBudget.
constexpr size_t kTryMoveSteps = 600;
constexpr size_t kSearchSteps = 6000;

class Sequencer {
 public:
  Sequencer(const migration::MigrationState& start, const Layout& layout, Outages outages,
            WorkBudget& budget)
      : start_(start),
        lightpath_index_(start.lightpath_index()),
        layout_(layout),
        outages_(outages),
        budget_(budget),
        state_(start),
        ledger_(start.ledger()),
        conditions_(lightpath_index_.snapshot().conditions),
        router_(ledger_, conditions_),
        waits_(lightpath_index_.size()),
        best_(Rank()) {}

  Sequenced Run() {
    std::vector<LightpathId> order;
    for (const LightpathId id : lightpath_index_.ids()) {
      channels_used_ = std::max(channels_used_, ChannelsUsed(layout_[id].routes));
      const bool there =
          Target(id) == RoutesOf(ledger_[id]) && state_.active(id) == RouteRole::kWorking;
      if (layout_[id].level != ServiceLevel::kFixed && !there) order.push_back(id);
    }
    // The plan may be cut short, so the worst deficits go first, and then the highest channels.
    std::vector<std::tuple<migration::Deficit, uint32_t, int>> urgency(lightpath_index_.size());
    for (const LightpathId id : order) {
      urgency[id.index()] = {state_.deficit(id), lightpath_index_[id].request.priority,
                             ChannelsUsed(RoutesOf(ledger_[id]))};
    }
    std::ranges::stable_sort(order, std::greater<>(),
                             [&](LightpathId id) { return urgency[id.index()]; });
    pending_.insert(order.begin(), order.end());
    due_.assign(order.begin(), order.end());

    for (MoveUnblocked(); !pending_.empty() && MayGoOn(); MoveUnblocked()) {
      if (!ParkAside() && !ClearOneTarget() && !MoveWithOutage()) break;
    }
    if (best_moves_ == state_.moves().size()) return {std::move(state_), pending_.empty()};
    migration::MigrationState best = start_;
    const size_t made = start_.moves().size();
    best.PlayAll(std::span(state_.moves()).subspan(made, best_moves_ - made)).IgnoreError();
    return {std::move(best), pending_.empty()};
  }

 private:
  struct Wait {
    std::vector<LightpathId> blockers;  // As of the last TryMove. It may block itself.
    std::vector<LightpathId> waiters;   // Some of these may no longer wait for it.
    size_t unparkable_until = 0;  // It is not parked again until the plan has this many moves.
  };

  const RoutePair& Target(LightpathId id) const { return layout_[id].routes; }
  bool MayGoOn() const {
    return state_.moves().size() < lightpath_index_.snapshot().max_moves && !budget_.stopped();
  }
  std::pair<int64_t, int64_t> Rank() const {
    return {-repaired_, migration::ScoreOf(lightpath_index_.snapshot().goal,
                                           migration::SpectrumUsage(state_.ledger()))};
  }

  bool Play(std::span<const migration::Move> step) {
    int64_t repaired = 0;
    for (const migration::Move& move : step)
      repaired += static_cast<int>(state_.deficit(lightpath_index_.Find(move.lightpath)));
    budget_.Spend(4 * kTryMoveSteps * step.size() + 4 * lightpath_index_.network().arc_count());
    if (!state_.Play(step).ok()) return false;
    for (const migration::Move& move : step) {
      const LightpathId id = lightpath_index_.Find(move.lightpath);
      repaired -= static_cast<int>(state_.deficit(id));
      ledger_.Set(id, state_.ledger()[id]);
      if (move.to == Target(id)) pending_.erase(id);
      due_.push_back(id);
      std::ranges::copy(std::exchange(waits_[id].waiters, {}), std::back_inserter(due_));
    }
    repaired_ += repaired;
    if (const auto rank = Rank(); rank < best_) {
      best_ = rank;
      best_moves_ = state_.moves().size();
    }
    return true;
  }

  bool Play(LightpathId id, RoutePair routes) {
    const migration::Move move{.lightpath = lightpath_index_[id].request.name,
                               .to = std::move(routes)};
    return !NeedsOutage(id, move.to) && Play({&move, 1});
  }

  bool NeedsOutage(LightpathId id, const RoutePair& routes) const {
    return migration::KindOf(ledger_[id], state_.active(id), routes) ==
           migration::Move::Kind::kOutage;
  }

  // Moves the lightpath to its target if that is free, and otherwise records its blockers.
  void TryMove(LightpathId id) {
    std::vector<LightpathId> blockers;
    for (const RouteRole role : {RouteRole::kWorking, RouteRole::kBackup}) {
      for (const Claim& claim : Conflicts(ledger_, id, ledger_[id].sharing, Target(id), role)) {
        blockers.push_back(claim.holder);
      }
    }
    budget_.Spend(kTryMoveSteps);
    if (NeedsOutage(id, Target(id))) blockers.push_back(id);
    if (blockers.empty() && Play(id, Target(id))) return;
    if (blockers.empty()) {
      for (const auto tied : {lightpath_index_.peers(id), lightpath_index_.followers(id)}) {
        std::ranges::copy_if(tied, std::back_inserter(blockers),
                             [&](LightpathId other) { return pending_.contains(other); });
      }
    }
    std::ranges::sort(blockers);
    blockers.erase(std::unique(blockers.begin(), blockers.end()), blockers.end());
    for (const LightpathId blocker : blockers) {
      if (std::ranges::count(waits_[blocker].waiters, id) == 0)
        waits_[blocker].waiters.push_back(id);
    }
    waits_[id].blockers = std::move(blockers);
  }

  void MoveUnblocked() {
    for (; !due_.empty() && MayGoOn(); due_.pop_front()) {
      if (pending_.contains(due_.front())) TryMove(due_.front());
    }
  }

  template <class Ids>
  void HoldTargetsOf(const Ids& ids) {
    conditions_.held_for_move = lightpath_index_.network().NewChannelMap();
    for (const LightpathId id : ids) {
      for (const RouteRole role : {RouteRole::kWorking, RouteRole::kBackup}) {
        ForCells(Target(id)[role], ledger_[id].sharing, [&](const Hop& cell, bool two_way) {
          conditions_.held_for_move.Add(cell, two_way);
        });
      }
    }
    budget_.Spend(20 * ids.size());
  }

  bool IsHeld(LightpathId id, const Route& route) const {
    return std::ranges::any_of(CellsOf(route, ledger_[id].sharing), [&](const Hop& hop) {
      return conditions_.held_for_move.HasAny(hop, ledger_[id].sharing.two_way);
    });
  }

  // A lightpath that keeps its slot needs the same cells of its add/drop groups on any route.
  std::vector<Hop> KeptGroupCells(LightpathId id) const {
    if (!state_.keeps_slot(id)) return {};
    const Reservation& held = state_.ledger()[id];
    std::vector<Hop> cells;
    for (const bool at_source : {true, false}) {
      if (const ArcId group = held.sharing.GroupArc(at_source); group.valid())
        cells.push_back({group, held[RouteRole::kWorking].front().slot});
    }
    return cells;
  }

  // Routes for the lightpath that avoid the targets held by HoldTargetsOf. If only its backup is in
  // the way, its working route stays.
  std::optional<RoutePair> FindParking(LightpathId id, bool may_move_traffic) {
    budget_.Spend(kSearchSteps);
    const Reservation held = ledger_[id];
    const std::optional<RouteRole> active = state_.active(id);
    Demand demand = state_.DemandFor(id);
    // Fixed lasers stay on the slot on which they are first lit.
    if (demand.retuning == Retuning::kFixed && !state_.keeps_slot(id))
      KeepTuning(lightpath_index_.network(), Target(id).working, demand);
    if (layout_[id].level == ServiceLevel::kUnprotected &&
        !migration::HasSpareRoute(conditions_, held, active, demand.retuning)) {
      demand.sharing.protection = Protection::kNone;
    }
    Reservation lit{held.sharing};
    if (active) lit[RouteRole::kDetour] = held[*active];
    ledger_.Set(id, lit);
    routing::RoutingResult found;
    const bool in_the_way =
        held[RouteRole::kWorking] != Target(id).working && IsHeld(id, held[RouteRole::kWorking]);
    if (HasBackup(demand.sharing.protection) && state_.deficit(id) == migration::Deficit::kNone &&
        !lightpath_index_.tied(id) && !in_the_way) {
      found.backup = router_.FindBackup(demand, held[RouteRole::kWorking]);
      if (!found.backup.empty()) found.working = held[RouteRole::kWorking];
    }
    // Traffic that is on its target already is not moved just because its backup cannot be parked.
    const bool stays_put = state_.deficit(id) == migration::Deficit::kNone &&
                           held[RouteRole::kWorking] == Target(id).working &&
                           !lightpath_index_.tied(id);
    if (!found && !lightpath_index_[id].keeps_working && (may_move_traffic || !stays_put))
      found = router_.Find(demand, Relaxation::kNone, KeptGroupCells(id));
    ledger_.Set(id, held);
    if (!found) return std::nullopt;
    return RoutePair{std::move(found.working), std::move(found.backup)};
  }

  // The pending lightpaths on or between cycles of the dependency graph. Those with the highest
  // product of in-degree and out-degree come first, since they are likely to break the most cycles.
  std::vector<LightpathId> OnCycles() {
    IdVector<LightpathId, size_t> waiters(lightpath_index_.size());
    for (const LightpathId id : pending_) {
      for (const LightpathId blocker : waits_[id].blockers) ++waiters[blocker];
    }
    std::vector<LightpathId> acyclic;
    std::ranges::copy_if(pending_, std::back_inserter(acyclic),
                         [&](LightpathId id) { return waiters[id] == 0; });
    for (size_t i = 0; i < acyclic.size(); ++i) {
      for (const LightpathId blocker : waits_[acyclic[i]].blockers) {
        if (--waiters[blocker] == 0 && pending_.contains(blocker)) acyclic.push_back(blocker);
      }
    }
    std::vector<LightpathId> on_cycles;
    std::ranges::copy_if(pending_, std::back_inserter(on_cycles),
                         [&](LightpathId id) { return waiters[id] > 0; });
    std::ranges::stable_sort(on_cycles, std::greater<>(), [&](LightpathId id) {
      return waiters[id] * waits_[id].blockers.size();
    });
    budget_.Spend(lightpath_index_.size() + 40 * pending_.size());
    return on_cycles;
  }

  // Parks one lightpath on spectrum that no target needs.
  bool ParkAside() {
    HoldTargetsOf(pending_);
    for (const LightpathId id : OnCycles()) {
      Wait& wait = waits_[id];
      if (state_.moves().size() < wait.unparkable_until) continue;
      const std::optional<RoutePair> parking = FindParking(id, false);
      // Spectrum frees up slowly, so a second try soon after would be wasted.
      wait.unparkable_until = state_.moves().size() + 1 + pending_.size() / 16;
      if (!parking || *parking == RoutesOf(ledger_[id]) || !Play(id, *parking)) continue;
      // If the parking place serves the goal as well as the target, the lightpath stays there.
      const bool as_good = lightpath_index_.snapshot().goal != WindowGoal::kFewestChannelLinks &&
                           !lightpath_index_.tied(id) &&
                           (lightpath_index_.snapshot().goal == WindowGoal::kFewestMoves ||
                            ChannelsUsed(*parking) <= channels_used_) &&
                           state_.deficit(id) == migration::Deficit::kNone;
      if (as_good) pending_.erase(id);
      if (lightpath_index_.tied(id)) wait.unparkable_until = SIZE_MAX;
      return true;
    }
    return false;
  }

  // Parks all the blockers of one lightpath, and moves that lightpath to its target.
  bool ClearOneTarget() {
    std::vector<LightpathId> order(pending_.begin(), pending_.end());
    std::ranges::stable_sort(order, {}, [&](LightpathId id) { return waits_[id].blockers.size(); });
    for (const LightpathId id : order) {
      if (!MayGoOn()) break;
      const std::vector<LightpathId> blockers = waits_[id].blockers;
      HoldTargetsOf(std::span(&id, 1));
      const auto can_park = [&](LightpathId other) {
        return pending_.contains(other) && FindParking(other, true);
      };
      if (!std::ranges::all_of(blockers, can_park)) continue;
      for (const LightpathId blocker : blockers) {
        const std::optional<RoutePair> parking = FindParking(blocker, true);
        if (!parking || *parking == RoutesOf(ledger_[blocker]) || !Play(blocker, *parking)) break;
      }
      if (pending_.contains(id)) TryMove(id);
      if (pending_.contains(id)) continue;
      // The blockers may now be on the targets of others.
      due_.insert(due_.end(), pending_.begin(), pending_.end());
      return true;
    }
    return false;
  }

  // One step that moves the lightpath and all that it waits for, directly or not. Empty if those
  // are more than `most`, or if one of them may not be interrupted.
  std::vector<migration::Move> OutageStep(LightpathId first, size_t most) const {
    std::vector<LightpathId> members{first};
    std::vector<migration::Move> step;
    for (size_t i = 0; i < members.size(); ++i) {
      const LightpathId id = members[i];
      const std::optional<RouteRole> active = state_.active(id);
      const bool interrupted = active && ledger_[id][*active] != Target(id).working;
      if (members.size() > most || !pending_.contains(id) || (interrupted && !MayInterrupt(id)))
        return {};
      step.push_back({.lightpath = lightpath_index_[id].request.name, .to = Target(id)});
      for (const LightpathId blocker : waits_[id].blockers) {
        if (std::ranges::count(members, blocker) == 0) members.push_back(blocker);
      }
    }
    return step;
  }
  bool MayInterrupt(LightpathId id) const {
    return outages_ == Outages::kWhereAllowed && lightpath_index_[id].may_go_dark;
  }

  // Makes the smallest such step. If it only swaps backups, no traffic is interrupted.
  bool MoveWithOutage() {
    constexpr size_t kMostTogether = 256;
    for (const LightpathId id : std::vector(pending_.begin(), pending_.end())) TryMove(id);
    std::vector<migration::Move> smallest;
    for (const LightpathId id : OnCycles()) {
      std::vector<migration::Move> step =
          OutageStep(id, smallest.empty() ? kMostTogether : smallest.size() - 1);
      if (!step.empty()) smallest = std::move(step);
    }
    return !smallest.empty() && Play(smallest);
  }

  const migration::MigrationState& start_;
  const migration::LightpathIndex& lightpath_index_;
  const Layout& layout_;
  const Outages outages_;
  WorkBudget& budget_;
  migration::MigrationState state_;
  Ledger ledger_;  // A copy of state_'s, which FindParking changes while it searches.
  Conditions conditions_;
  routing::Router router_;

  int channels_used_ = 0;
  absl::btree_set<LightpathId> pending_;
  std::deque<LightpathId> due_;
  IdVector<LightpathId, Wait> waits_;
  int64_t repaired_ = 0;  // By how much the moves have lowered the sum of the deficits.
  std::pair<int64_t, int64_t> best_;
  size_t best_moves_ = start_.moves().size();
};

}  // namespace

Sequenced Sequence(const migration::MigrationState& start, const Layout& layout, Outages outages,
                   WorkBudget& budget) {
  return Sequencer(start, layout, outages, budget).Run();
}

}  // namespace lightpath::planning::protection

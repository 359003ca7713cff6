#include "control/migration/migration_state.h"

#include <algorithm>
#include <functional>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/migration/rules.h"
#include "control/optics/tuning.h"

namespace lightpath::migration {
namespace {

absl::Status Forbidden(const Move& move, std::string_view why) {
  return absl::FailedPreconditionError(
      fmt::format("lightpath {}: {}", Quoted(move.lightpath), why));
}

}  // namespace

LightpathIndex::LightpathIndex(const Snapshot& snapshot) : snapshot_(&snapshot) {
  for (const SnapshotEntry& entry : snapshot.entries) {
    Demand demand = DemandOf(network(), entry.request);
    // With a converter at every node, the end nodes can shift a fixed laser to any channel.
    if (snapshot.conditions.converters) demand.retuning = Retuning::kExternal;
    for (const LinkId link : entry.suspect_links) demand.avoid.push_back(Network::RiskOf(link));
    ids_.emplace(entry.request.name, entries_.Add({std::move(demand)}));
  }
  for (const LightpathId id : ids()) {
    for (const std::string& name : (*this)[id].request.constraints.diverse_from) {
      const LightpathId peer = Find(name);
      if (!peer.valid()) continue;
      entries_[id].peers.push_back(peer);
      entries_[peer].followers.push_back(id);
    }
  }
}

LightpathId LightpathIndex::Find(const std::string& name) const {
  const auto found = ids_.find(name);
  return found == ids_.end() ? LightpathId() : found->second;
}

bool LightpathIndex::immovable(LightpathId id) const {
  const SnapshotEntry& entry = (*this)[id];
  return entry.request.pinned || (demand(id).retuning == Retuning::kFixed &&
                                  !HasOneTuning(entry.reservation[RouteRole::kWorking]));
}

int64_t ScoreOf(WindowGoal goal, const Usage& usage) {
  if (goal == WindowGoal::kFewestMoves) return 0;
  return goal == WindowGoal::kPack ? usage.channels : usage.channel_links;
}

MigrationState::MigrationState(const LightpathIndex& index)
    : index_(&index), ledger_(index.network()), last_moves_(index.size()) {
  for (const LightpathId id : index.ids()) ledger_.Set(id, index[id].reservation);
}

std::optional<RouteRole> MigrationState::active(LightpathId id) const {
  return last_moves_[id] > 0 ? RouteRole::kWorking : (*index_)[id].active;
}

Deficit MigrationState::deficit(LightpathId id) const {
  return DeficitOf(ledger_, index_->snapshot().conditions, id, active(id), index_->demand(id));
}

Demand MigrationState::DemandFor(LightpathId id) const {
  Demand demand = index_->DemandAmong(
      id, [this](LightpathId other) -> const Reservation& { return ledger_[other]; });
  KeepSlot(id, demand);
  return demand;
}

bool MigrationState::keeps_slot(LightpathId id) const {
  return index_->demand(id).retuning == Retuning::kFixed &&
         !ledger_[id][RouteRole::kWorking].empty();
}

void MigrationState::KeepSlot(LightpathId id, Demand& demand) const {
  if (keeps_slot(id)) KeepTuning(index_->network(), ledger_[id][RouteRole::kWorking], demand);
}

absl::Status MigrationState::Play(std::span<const Move> step) {
  const Snapshot& snapshot = index_->snapshot();
  std::vector<MovingLightpath> movers;
  for (const Move& move : step) {
    const LightpathId id = index_->Find(move.lightpath);
    if (!id.valid()) return Forbidden(move, "there is none of that name");
    if (std::ranges::count(movers, id, &MovingLightpath::id) > 0)
      return Forbidden(move, "it moves twice");
    const SnapshotEntry& entry = (*index_)[id];
    if (entry.request.pinned ||
        (entry.keeps_working && move.to.working != entry.reservation[RouteRole::kWorking])) {
      return Forbidden(move, "it is pinned");
    }
    if (moves_.size() + movers.size() >= snapshot.max_moves) {
      return Forbidden(move, "it is one move too many");
    }
    movers.push_back({id, &move.to, active(id)});
  }
  const auto kinds = CheckStep(ledger_, snapshot.conditions, movers,
                               [this](LightpathId id) { return DemandFor(id); });
  if (!kinds.ok()) {
    return Forbidden(step.front(), (step.size() > 1 ? "among those that move with it, " : "") +
                                       MessageOf(kinds.status()));
  }
  for (size_t i = 0; i < step.size(); ++i) {
    if ((*kinds)[i] == Move::Kind::kOutage && !(*index_)[movers[i].id].may_go_dark) {
      return Forbidden(step[i], "it would go dark");
    }
  }

  const uint32_t number = moves_.empty() ? 1 : moves_.back().step + 1;
  for (size_t i = 0; i < step.size(); ++i) {
    const LightpathId id = movers[i].id;
    if (last_moves_[id] > 0) moves_[last_moves_[id] - 1].parking = true;
    moves_.push_back({number, step[i].lightpath, step[i].to, RoutesOf(ledger_[id]), (*kinds)[i]});
    last_moves_[id] = moves_.size();
    ledger_.Set(id, ReservationOf(ledger_[id].sharing, step[i].to));
  }
  return absl::OkStatus();
}

absl::Status MigrationState::PlayAll(std::span<const Move> moves) {
  while (!moves.empty()) {
    const std::span<const Move> step = FirstStep(moves);
    LP_RETURN_IF_ERROR(Play(step));
    moves = moves.subspan(step.size());
  }
  return absl::OkStatus();
}

Usage MigrationState::usage() const {
  Usage usage = SpectrumUsage(ledger_);
  for (const LightpathId id : index_->ids()) ++usage[deficit(id)];
  return usage;
}

Objective MigrationState::objective() const {
  const Usage usage = SpectrumUsage(ledger_);
  Objective objective{.score = ScoreOf(index_->snapshot().goal, usage),
                      .moves = moves_.size(),
                      .channel_links = usage.channel_links};
  for (const LightpathId id : index_->ids()) {
    if (const Deficit lacking = deficit(id); lacking != Deficit::kNone) {
      objective.shortfall.emplace_back(lacking, (*index_)[id].request.priority);
    }
  }
  std::ranges::sort(objective.shortfall, std::greater<>());
  objective.outages = std::ranges::count(moves_, Move::Kind::kOutage, &Move::kind);
  objective.disruptions =
      objective.outages + std::ranges::count(moves_, Move::Kind::kSwitch, &Move::kind);
  return objective;
}

}  // namespace lightpath::migration

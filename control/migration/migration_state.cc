#include "control/migration/migration_state.h"

#include <algorithm>
#include <functional>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/migration/rules.h"

namespace lightpath {
namespace {

absl::Status Forbidden(const Move& move, std::string_view why) {
  return absl::FailedPreconditionError(
      fmt::format("lightpath {}: {}", Quoted(move.lightpath), why));
}

}  // namespace

Roster::Roster(const Snapshot& snapshot) : snapshot_(&snapshot) {
  for (const Booking& booking : snapshot.bookings) {
    ids_.emplace(booking.request.name, entries_.Add({DemandOf(network(), booking.request)}));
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

LightpathId Roster::Find(const std::string& name) const {
  const auto found = ids_.find(name);
  return found == ids_.end() ? LightpathId() : found->second;
}

int64_t ScoreOf(WindowGoal goal, const Usage& usage) {
  if (goal == WindowGoal::kFewestMoves) return 0;
  return goal == WindowGoal::kPack ? usage.channels : usage.channel_links;
}

Replica::Replica(const Roster& roster)
    : roster_(&roster), ledger_(roster.network()), last_moves_(roster.size()) {
  for (const LightpathId id : roster.ids()) ledger_.Set(id, roster[id].holding);
}

std::optional<RouteRole> Replica::active(LightpathId id) const {
  return last_moves_[id] > 0 ? RouteRole::kWorking : (*roster_)[id].active;
}

Need Replica::need(LightpathId id) const {
  return NeedOf(ledger_, roster_->snapshot().conditions, id, active(id));
}

Demand Replica::DemandFor(LightpathId id) const {
  return roster_->DemandAmong(
      id, [this](LightpathId other) -> const Holding& { return ledger_[other]; });
}

absl::Status Replica::Play(std::span<const Move> step) {
  const Snapshot& snapshot = roster_->snapshot();
  std::vector<Mover> movers;
  for (const Move& move : step) {
    const LightpathId id = roster_->Find(move.lightpath);
    if (!id.valid()) return Forbidden(move, "there is none of that name");
    if (std::ranges::count(movers, id, &Mover::id) > 0) return Forbidden(move, "it moves twice");
    const Booking& booking = (*roster_)[id];
    if (booking.request.pinned ||
        (booking.keeps_working && move.to.working != booking.holding[RouteRole::kWorking])) {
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
    if ((*kinds)[i] == Move::Kind::kOutage && !(*roster_)[movers[i].id].may_go_dark) {
      return Forbidden(step[i], "it would go dark");
    }
  }

  const uint32_t number = moves_.empty() ? 1 : moves_.back().step + 1;
  for (size_t i = 0; i < step.size(); ++i) {
    const LightpathId id = movers[i].id;
    if (last_moves_[id] > 0) moves_[last_moves_[id] - 1].parking = true;
    moves_.push_back({number, step[i].lightpath, step[i].to, RoutesOf(ledger_[id]), (*kinds)[i]});
    last_moves_[id] = moves_.size();
    ledger_.Set(id, HoldingOf(ledger_[id].service, step[i].to));
  }
  return absl::OkStatus();
}

absl::Status Replica::PlayAll(std::span<const Move> moves) {
  while (!moves.empty()) {
    const std::span<const Move> step = FirstStep(moves);
    LP_RETURN_IF_ERROR(Play(step));
    moves = moves.subspan(step.size());
  }
  return absl::OkStatus();
}

Usage Replica::usage() const {
  Usage usage = SpectrumUsage(ledger_);
  for (const LightpathId id : roster_->ids()) ++usage[need(id)];
  return usage;
}

Merit Replica::merit() const {
  const Usage usage = SpectrumUsage(ledger_);
  Merit merit{.score = ScoreOf(roster_->snapshot().goal, usage),
              .moves = moves_.size(),
              .channel_links = usage.channel_links};
  for (const LightpathId id : roster_->ids()) {
    if (const Need lack = need(id); lack != Need::kNothing) {
      merit.shortfall.emplace_back(lack, (*roster_)[id].request.priority);
    }
  }
  std::ranges::sort(merit.shortfall, std::greater<>());
  merit.outages = std::ranges::count(moves_, Move::Kind::kOutage, &Move::kind);
  merit.hits = merit.outages + std::ranges::count(moves_, Move::Kind::kSwitch, &Move::kind);
  return merit;
}

}  // namespace lightpath

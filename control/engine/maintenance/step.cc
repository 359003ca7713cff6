#include "control/engine/maintenance/step.h"

#include <algorithm>
#include <ranges>
#include <string_view>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/transceivers.h"

namespace lightpath::engine {
namespace {

using migration::Move;
using Traffic = MaintenanceActions::Traffic;
// Move::from or Move::to.
using Side = RoutePair Move::*;

// One batch builds the new route, one switches the ends, and one removes the old route.
constexpr int kBatchesPerMove = 3;

// After a restart on an edited network, a stored move may be off the grid.
bool IsOnThisNetwork(const State& state, const RoutePair& routes) {
  const auto fits = [&](const Hop& hop) {
    const int channels = state.network->grid().channels;
    return hop.slot.end() <= channels && (!hop.relay.valid() || hop.relay.unit() < channels);
  };
  return std::ranges::all_of(routes.working, fits) && std::ranges::all_of(routes.backup, fits);
}

absl::Status Outdated(const Move& move, std::string_view how) {
  return absl::FailedPreconditionError(fmt::format("lightpath {} {}", Quoted(move.lightpath), how));
}

// The kind that each move has now. It may disturb the traffic less than planned, but not more.
absl::StatusOr<std::vector<Move::Kind>> KindsNow(MaintenanceActions& engine,
                                                 std::span<const Move> moves) {
  const State& state = engine.state();
  std::vector<migration::MovingLightpath> movers;
  for (const Move& move : moves) {
    const Lightpath* lightpath = state.lightpaths.Find(move.lightpath);
    if (lightpath == nullptr) return Outdated(move, "has gone");
    if (lightpath->request.pinned || !IsAtRest(state, *lightpath)) return Outdated(move, "is busy");
    if (RoutesOf(state.ledger[lightpath->id]) != move.from)
      return Outdated(move, "has other routes");
    movers.push_back({lightpath->id, &move.to, ActiveRole(state, *lightpath)});
  }
  auto kinds = engine.CheckStep(movers);
  if (!kinds.ok()) return Outdated(moves.front(), "cannot move: " + MessageOf(kinds.status()));
  for (size_t i = 0; i < moves.size(); ++i) {
    const bool disrupts = (*kinds)[i] == Move::Kind::kSwitch || (*kinds)[i] == Move::Kind::kOutage;
    if (disrupts && (*kinds)[i] != moves[i].kind) return Outdated(moves[i], "is not where it was");
  }
  return kinds;
}

// Gives the members the routes on one side of their moves. Returns false, and changes nothing, if
// those routes are no longer legal.
bool AssignSide(MaintenanceActions& engine, std::span<const Move> moves,
                std::span<const Lightpath* const> members, Side side, Traffic traffic) {
  std::vector<RoutePair> routes;
  std::vector<migration::MovingLightpath> movers;
  routes.reserve(moves.size());
  for (size_t i = 0; i < moves.size(); ++i) {
    if (members[i] == nullptr) continue;
    movers.push_back({members[i]->id, &routes.emplace_back(moves[i].*side)});
  }
  if (!engine.CheckReservations(movers).ok()) {
    // Perhaps only a backup has come to break a constraint. Re-protection can find another.
    for (RoutePair& each : routes) each.backup.clear();
    if (!engine.CheckReservations(movers).ok()) return false;
  }
  for (const migration::MovingLightpath& mover : movers) {
    engine.AssignRoutes(mover.id, *mover.to, traffic);
  }
  return true;
}

enum class Progress : uint8_t { kArrived, kUnderWay, kStopped };

Progress ProgressOf(const State& state, const Lightpath& member, bool halt) {
  const ProtectionState& protection = member.protection_state;
  if (member.stage() == Stage::kStoring) return Progress::kUnderWay;
  if (member.stage() == Stage::kWaiting || !IsUsable(state, member, RouteRole::kWorking)) {
    // If its ends have switched already, they must switch back before the step can be undone.
    return protection.moving() && protection.selected() == RouteRole::kWorking ? Progress::kUnderWay
                                                                               : Progress::kStopped;
  }
  if (protection.selected() != RouteRole::kWorking) {
    const bool stopped = halt || !protection.revert_requested() || !MaySwitch(state, member);
    return stopped ? Progress::kStopped : Progress::kUnderWay;
  }
  if (!IsComplete(state, member, RouteRole::kWorking)) return Progress::kUnderWay;
  const bool removing_old_route = !halt && state.reconciler.refusals(member.id).empty() &&
                                  !state.reconciler.IsSettled(member.id);
  return removing_old_route ? Progress::kUnderWay : Progress::kArrived;
}

// Whether going back to the old routes is no worse for the traffic than keeping the new.
bool MayUndo(const State& state, bool outage, const Move& move, const Lightpath& member) {
  if (move.from.working.empty()) return false;
  if (outage) return !IsCut(state, move.from.working);
  return member.selected() == RouteRole::kDetour &&
         !IsCut(state, state.RouteOf(member, RouteRole::kDetour));
}

// As far as the devices that have been read can tell.
bool IsLitOn(const State& state, const Lightpath& lightpath, const Route& route) {
  return !route.empty() &&
         reconciler::AllCrossConnects(*state.network, route, state.SharingClassOf(lightpath),
                                      [&](const reconciler::CrossConnectSpec& spec) {
                                        return !state.reconciler.was_read(spec.node) ||
                                               state.reconciler.IsOnDevice(lightpath.id, spec);
                                      });
}

}  // namespace

std::span<const Move> NextStep(const Window& window) {
  if (!window.plan || window.moves_made >= window.plan->moves.size()) return {};
  return migration::FirstStep(std::span(window.plan->moves).subspan(window.moves_made));
}

Duration UsualStepTime(const State& state) {
  Duration total{};
  for (const NodeId node : state.network->nodes()) total += state.sessions.batch_time(node);
  constexpr Duration kWrite = std::chrono::milliseconds(1);
  return kWrite + kBatchesPerMove * total / state.network->nodes().size();
}

Duration StepAllowance(const State& state, const Window& window) {
  Duration slowest{};
  for (const Move& move : NextStep(window)) {
    for (const Route* route : {&move.from.working, &move.to.working, &move.to.backup}) {
      slowest = std::max(slowest, BatchTime(state, *route));
    }
  }
  // Each batch may have to wait for another on the same device.
  return 2 * kBatchesPerMove * slowest;
}

absl::Status CheckNextStep(MaintenanceActions& engine, const Window& window) {
  return KindsNow(engine, NextStep(window)).status();
}

void HoldStepChannels(MaintenanceActions& engine, const Window& window) {
  if (!window.stepping) return;
  const State& state = engine.state();
  for (const Move& move : NextStep(window)) {
    const Lightpath* member = state.lightpaths.Find(move.lightpath);
    const SharingClass sharing = member != nullptr ? state.SharingClassOf(*member) : SharingClass();
    for (const RoutePair* routes : {&move.from, &move.to}) {
      if (IsOnThisNetwork(state, *routes)) engine.HoldChannels(*routes, sharing);
    }
  }
}

Step::Step(std::span<const Move> moves)
    : outage_(moves.size() > 1 || std::ranges::count(moves, Move::Kind::kOutage, &Move::kind) > 0) {
}

absl::StatusOr<Step> Step::Begin(MaintenanceActions& engine, const Window& window, Time deadline) {
  const std::span<const Move> moves = NextStep(window);
  LP_ASSIGN_OR_RETURN(const std::vector<Move::Kind> kinds, KindsNow(engine, moves));
  Step step(moves);
  for (size_t i = 0; i < moves.size(); ++i) {
    const Lightpath& member = *engine.state().lightpaths.Find(moves[i].lightpath);
    step.members_.push_back({member.id, member.serial});
    engine.JoinStep(member.id, deadline);
    engine.StartMove(member.id, moves[i].to, kinds[i]);
  }
  for (const Member& member : step.members_) {
    engine.ReportRoutes(member.id, "moved by window " + Quoted(window.request.name));
  }
  engine.Evaluate();
  return step;
}

Step Step::Resume(MaintenanceActions& engine, const Window& window) {
  const State& state = engine.state();
  const std::span<const Move> moves = NextStep(window);
  Step step(moves);
  for (const Move& move : moves) {
    // The name may have passed to another lightpath, which would have other routes.
    const Lightpath* member = state.lightpaths.Find(move.lightpath);
    const auto has = [&](const RoutePair& routes) {
      return state.RouteOf(*member, RouteRole::kWorking) == routes.working;
    };
    const bool same = member != nullptr && member->stage() == Stage::kEstablished &&
                      !move.to.working.empty() && (has(move.from) || has(move.to));
    step.members_.push_back(same ? Member{member->id, member->serial} : Member());
    // With a deadline in the past, no more ends switch.
    if (same) engine.JoinStep(member->id, Time::min());
  }
  const std::vector<const Lightpath*> members = step.Members(state);
  const auto all = [&](auto test) {
    return std::ranges::all_of(std::views::iota(size_t{0}, moves.size()), [&](size_t i) {
      return members[i] == nullptr || test(*members[i], moves[i]);
    });
  };
  const auto lit_on = [&](Side side) {
    return all([&](const Lightpath& member, const Move& move) {
      return IsLitOn(state, member, (move.*side).working);
    });
  };
  const bool as_stored = all([&](const Lightpath& member, const Move&) {
    return IsConnected(state, member, member.selected());
  });
  if (!as_stored && lit_on(&Move::from)) {
    AssignSide(engine, moves, members, &Move::from, Traffic::kToWorking);
  } else if (!as_stored && (step.outage_ || lit_on(&Move::to))) {
    AssignSide(engine, moves, members, &Move::to, Traffic::kToWorking);
  }
  step.undone_ = std::ranges::count(members, nullptr) == std::ssize(members) ||
                 !all([&](const Lightpath& member, const Move& move) {
                   return RoutesOf(state.ledger[member.id]) == move.to;
                 });
  return step;
}

std::optional<Step::Outcome> Step::Follow(MaintenanceActions& engine, const Window& window,
                                          bool halt) {
  const State& state = engine.state();
  const std::vector<const Lightpath*> members = Members(state);
  bool under_way = false;
  bool stopped = false;
  for (const Lightpath* member : members) {
    if (member == nullptr) continue;
    const Progress progress = ProgressOf(state, *member, halt);
    under_way |= progress == Progress::kUnderWay;
    stopped |= progress == Progress::kStopped;
    for (const reconciler::Reconciler::Refused& refused : state.reconciler.refusals(member->id)) {
      refusing_nodes_.insert(refused.node);
    }
  }
  if ((stopped && TryUndo(engine, NextStep(window))) || under_way) return std::nullopt;

  bool still_waiting = false;
  for (const Lightpath* member : members) {
    if (member == nullptr) continue;
    still_waiting |= member->stage() == Stage::kWaiting;
    engine.LeaveStep(member->id);
  }
  engine.Evaluate();
  return Outcome{.made = !undone_ && !still_waiting,
                 .trouble = undone_ || stopped || !refusing_nodes_.empty()};
}

bool Step::TryUndo(MaintenanceActions& engine, std::span<const Move> moves) {
  if (undone_) return false;
  const std::vector<const Lightpath*> members = Members(engine.state());
  for (size_t i = 0; i < members.size(); ++i) {
    if (members[i] != nullptr && !MayUndo(engine.state(), outage_, moves[i], *members[i])) {
      return false;
    }
  }
  undone_ = AssignSide(engine, moves, members, &Move::from,
                       outage_ ? Traffic::kToWorking : Traffic::kStaysOnDetour);
  if (!undone_) return false;
  for (const Lightpath* member : members) {
    if (member == nullptr) continue;
    if (!outage_) engine.OnRoleRenamed(member->id);
    engine.ReportRoutes(member->id, "its move was undone");
  }
  // Evaluating the members wakes the runner, which then calls Follow again.
  engine.Evaluate();
  return true;
}

std::vector<const Lightpath*> Step::Members(const State& state) const {
  std::vector<const Lightpath*> members;
  for (const auto [id, serial] : members_) {
    const Lightpath* member = id.valid() ? state.lightpaths.Find(id) : nullptr;
    const bool there = member != nullptr && member->serial == serial && !member->departing();
    members.push_back(there ? member : nullptr);
  }
  return members;
}

}  // namespace lightpath::engine

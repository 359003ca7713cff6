#include "control/engine/maintenance/step.h"

#include <algorithm>
#include <ranges>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/protection_switching.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/lightpaths/waiting.h"
#include "control/migration/rules.h"

namespace lightpath::engine {
namespace {

// Building, switching and removing, and as long again for a device that is busy.
constexpr int kBatchesAllowed = 6;

using Side = RoutePair migration::Move::*;

auto DemandsIn(const State& state) {
  return [&state](LightpathId id) { return state.DemandFor(state.Find(id)->request); };
}

// After a restart on an edited network, a stored move may have lost its routes.
bool IsOnThisNetwork(const State& state, const RoutePair& routes) {
  const auto fits = [&](const Hop& hop) {
    const int channels = state.network->grid().channels;
    return hop.slot.end() <= channels && (!hop.relay.valid() || hop.relay.unit() < channels);
  };
  return std::ranges::all_of(routes.working, fits) && std::ranges::all_of(routes.backup, fits);
}

bool IsOutage(std::span<const migration::Move> step) {
  return step.size() > 1 ||
         std::ranges::count(step, migration::Move::Kind::kOutage, &migration::Move::kind) > 0;
}

absl::Status Outdated(const migration::Move& move, std::string_view how) {
  return absl::FailedPreconditionError(fmt::format("lightpath {} {}", Quoted(move.lightpath), how));
}

absl::StatusOr<std::vector<migration::Move::Kind>> KindsNow(
    State& state, std::span<const migration::Move> moves) {
  std::vector<migration::MovingLightpath> movers;
  for (const migration::Move& move : moves) {
    const Lightpath* lightpath = state.Find(move.lightpath);
    if (lightpath == nullptr) return Outdated(move, "has gone");
    if (lightpath->request.pinned || !IsAtRest(state, *lightpath)) return Outdated(move, "is busy");
    if (RoutesOf(state.ledger[lightpath->id]) != move.from)
      return Outdated(move, "has other routes");
    movers.push_back({lightpath->id, &move.to, ActiveRole(state, *lightpath)});
  }
  auto kinds = migration::CheckStep(state.ledger, state.conditions, movers, DemandsIn(state));
  if (!kinds.ok()) return Outdated(moves.front(), "cannot move: " + MessageOf(kinds.status()));
  for (size_t i = 0; i < moves.size(); ++i) {
    const bool hit = (*kinds)[i] == migration::Move::Kind::kSwitch ||
                     (*kinds)[i] == migration::Move::Kind::kOutage;
    if (hit && (*kinds)[i] != moves[i].kind) return Outdated(moves[i], "is not where it was");
  }
  return kinds;
}

// The traffic stays on `lit`, in whichever role that now has, or else is on the working route.
void Rehome(State& state, Lightpath& lightpath, const RoutePair& routes, Route lit, bool homeward) {
  RouteRole selected =
      lit.empty() || lit == routes.working ? RouteRole::kWorking : RouteRole::kDetour;
  if (selected == RouteRole::kDetour && !homeward && lit == routes.backup)
    selected = RouteRole::kBackup;
  Reservation reservation = lightpath::ReservationOf(state.ledger[lightpath.id].sharing, routes);
  if (selected == RouteRole::kDetour) reservation[RouteRole::kDetour] = std::move(lit);
  lightpath.selected = selected;
  lightpath.standby.reset();
  lightpath.leaving = lightpath.manual = false;
  lightpath.revert_requested = homeward && selected == RouteRole::kDetour;
  Rehold(state, lightpath, std::move(reservation));
  SelectRoute(state, lightpath, selected);
  state.agenda.urgent.Add(lightpath.id);
}

enum class Traffic : uint8_t { kOnWorking, kStaysOnDetour };

// Gives the lightpaths one side of their moves, if the books allow. Those that are null have gone.
bool TakeSide(State& state, std::span<const migration::Move> moves,
              std::span<Lightpath* const> lightpaths, Side side, Traffic traffic) {
  std::vector<RoutePair> routes;
  std::vector<migration::MovingLightpath> movers;
  routes.reserve(moves.size());
  for (size_t i = 0; i < moves.size(); ++i) {
    if (lightpaths[i] == nullptr) continue;
    movers.push_back({lightpaths[i]->id, &routes.emplace_back(moves[i].*side)});
  }
  const auto allowed = [&] {
    return migration::CheckReservations(state.ledger, state.conditions, movers, DemandsIn(state))
        .ok();
  };
  if (!allowed()) {
    // A constraint may have come to rule out a backup, which is then found anew.
    for (RoutePair& each : routes) each.backup.clear();
    if (!allowed()) return false;
  }
  for (const migration::MovingLightpath& mover : movers) {
    Route lit =
        traffic == Traffic::kOnWorking ? Route() : state.ledger[mover.id][RouteRole::kDetour];
    Rehome(state, *state.Find(mover.id), *mover.to, std::move(lit), false);
  }
  return true;
}

enum class Progress : uint8_t { kArrived, kUnderWay, kStopped };

Progress ProgressOf(const State& state, const Lightpath& member, bool halt) {
  if (member.stage == Stage::kStoring) return Progress::kUnderWay;
  if (member.stage == Stage::kWaiting || !IsUsable(state, member, RouteRole::kWorking)) {
    // Until it is back on its old route, it cannot be given that as its own.
    return member.standby && member.selected == RouteRole::kWorking ? Progress::kUnderWay
                                                                    : Progress::kStopped;
  }
  if (member.selected != RouteRole::kWorking) {
    const bool held = halt || !member.revert_requested || !MaySwitch(state, member);
    return held ? Progress::kStopped : Progress::kUnderWay;
  }
  if (!IsConnected(state, member, RouteRole::kWorking)) return Progress::kUnderWay;
  const bool tidying = !halt && state.reconciler.refusals(member.id).empty() &&
                       !state.reconciler.IsSettled(member.id);
  return tidying ? Progress::kUnderWay : Progress::kArrived;
}

// Whether going back is no worse for the traffic than staying.
bool MayUndo(const State& state, const Step& step, const migration::Move& move,
             const Lightpath& member) {
  if (step.outage) return !move.from.working.empty() && !IsCut(state, move.from.working);
  return member.selected == RouteRole::kDetour && !move.from.working.empty() &&
         !IsCut(state, state.RouteOf(member, RouteRole::kDetour));
}

bool IsLitOn(const State& state, const Lightpath& lightpath, const Route& route) {
  return !route.empty() &&
         reconciler::AllCrossConnects(*state.network, route, state.SharingClassOf(lightpath),
                                      [&](const reconciler::CrossConnectSpec& spec) {
                                        return !state.reconciler.was_read(spec.node) ||
                                               state.reconciler.IsOnDevice(lightpath.id, spec);
                                      });
}

}  // namespace

std::span<const migration::Move> NextStep(const Window& window) {
  if (!window.plan || window.moves_made >= window.plan->moves.size()) return {};
  return migration::FirstStep(std::span(window.plan->moves).subspan(window.moves_made));
}

Duration UsualStepTime(const State& state) {
  Duration total{};
  for (const NodeId node : state.network->nodes()) total += state.sessions.batch_time(node);
  constexpr Duration kWrite = std::chrono::milliseconds(1);
  return kWrite + 3 * total / state.network->nodes().size();
}

Duration StepAllowance(const State& state, const Window& window) {
  Duration slowest{};
  for (const migration::Move& move : NextStep(window)) {
    for (const Route* route : {&move.from.working, &move.to.working, &move.to.backup}) {
      slowest = std::max(slowest, BatchTime(state, *route));
    }
  }
  return kBatchesAllowed * slowest;
}

absl::Status CheckNextStep(State& state, const Window& window) {
  return KindsNow(state, NextStep(window)).status();
}

void Promise(State& state, const Window& window) {
  if (!window.stepping) return;
  for (const migration::Move& move : NextStep(window)) {
    for (const RoutePair* routes : {&move.from, &move.to}) {
      if (!IsOnThisNetwork(state, *routes)) continue;
      const Lightpath* member = state.Find(move.lightpath);
      for (const Route* route : {&routes->working, &routes->backup}) {
        ForCells(*route, member != nullptr ? state.SharingClassOf(*member) : SharingClass(),
                 [&](const Hop& cell, bool) { state.conditions.held_for_move.Add(cell, true); });
      }
    }
  }
}

void RenewPromise(State& state) {
  state.conditions.held_for_move = state.network->NewChannelMap();
  if (state.maintenance.run) Promise(state, state.maintenance.running());
  state.agenda.CapacityReturned(state.now);
}

absl::StatusOr<Step> BeginStep(State& state, const Window& window, Time deadline) {
  const std::span<const migration::Move> moves = NextStep(window);
  LP_ASSIGN_OR_RETURN(const std::vector<migration::Move::Kind> kinds, KindsNow(state, moves));
  Step step{.outage = IsOutage(moves)};
  for (size_t i = 0; i < moves.size(); ++i) {
    Lightpath& member = *state.Find(moves[i].lightpath);
    step.members.push_back(member.id);
    step.serials.push_back(member.serial);
    member.switch_by = deadline;
    if (member.stage == Stage::kWaiting) {
      GiveRoom(state, member, moves[i].to);
      continue;
    }
    const bool switches = kinds[i] == migration::Move::Kind::kSwitch;
    Rehome(state, member, moves[i].to,
           switches ? state.RouteOf(member, *ActiveRole(state, member)) : Route(), true);
    if (member.up() && kinds[i] != migration::Move::Kind::kOutage)
      member.reported->active = member.selected;
  }
  for (Lightpath* member : MembersOf(state, step)) {
    ReportRoutes(state, *member, "moved by window " + Quoted(window.request.name));
  }
  EvaluateUrgent(state);
  return step;
}

std::optional<StepOutcome> FollowStep(State& state, const Window& window, Step& step, bool halt) {
  const std::span<const migration::Move> moves = NextStep(window);
  const std::vector<Lightpath*> members = MembersOf(state, step);
  bool under_way = false;
  bool stopped = false;
  bool may_undo = !step.undone;
  for (size_t i = 0; i < members.size(); ++i) {
    if (members[i] == nullptr) continue;
    const Progress progress = ProgressOf(state, *members[i], halt);
    under_way |= progress == Progress::kUnderWay;
    stopped |= progress == Progress::kStopped;
    may_undo = may_undo && MayUndo(state, step, moves[i], *members[i]);
    for (const reconciler::Reconciler::Refused& refused :
         state.reconciler.refusals(members[i]->id)) {
      step.refusing.insert(refused.node);
    }
  }
  const Traffic traffic = step.outage ? Traffic::kOnWorking : Traffic::kStaysOnDetour;
  if (stopped && may_undo && TakeSide(state, moves, members, &migration::Move::from, traffic)) {
    step.undone = true;
    for (Lightpath* member : members) {
      if (member == nullptr) continue;
      if (member->up() && !step.outage) member->reported->active = member->selected;
      ReportRoutes(state, *member, "its move was undone");
    }
    EvaluateUrgent(state);
    state.maintenance.WakeBy(state.now);
    return std::nullopt;
  }
  if (under_way) return std::nullopt;

  for (Lightpath* member : members) {
    if (member == nullptr) continue;
    member->switch_by = kNever;
    if (std::exchange(member->revert_requested, false)) state.Touch(*member);
    state.agenda.urgent.Add(member->id);
  }
  EvaluateUrgent(state);
  const bool waits = std::ranges::any_of(members, [](const Lightpath* member) {
    return member != nullptr && member->stage == Stage::kWaiting;
  });
  return StepOutcome{.made = !step.undone && !waits,
                     .smooth = !step.undone && !stopped && step.refusing.empty()};
}

Step ResumeStep(State& state, const Window& window) {
  const std::span<const migration::Move> moves = NextStep(window);
  Step step{.outage = IsOutage(moves)};
  for (const migration::Move& move : moves) {
    Lightpath* member = state.Find(move.lightpath);
    const auto holds = [&](const RoutePair& routes) {
      return state.RouteOf(*member, RouteRole::kWorking) == routes.working;
    };
    const bool same = member != nullptr && member->stage == Stage::kEstablished &&
                      !move.to.working.empty() && (holds(move.from) || holds(move.to));
    step.members.push_back(same ? member->id : LightpathId());
    step.serials.push_back(same ? member->serial : 0);
    if (same) member->switch_by = Time::min();
  }
  const std::vector<Lightpath*> members = MembersOf(state, step);
  const auto all = [&](auto test) {
    return std::ranges::all_of(std::views::iota(size_t{0}, moves.size()), [&](size_t i) {
      return members[i] == nullptr || test(*members[i], moves[i]);
    });
  };
  const auto lit_on = [&](Side side) {
    return all([&](const Lightpath& member, const migration::Move& move) {
      return IsLitOn(state, member, (move.*side).working);
    });
  };
  const bool as_stored = all([&](const Lightpath& member, const migration::Move&) {
    return IsConnected(state, member, member.selected);
  });
  if (!as_stored && lit_on(&migration::Move::from)) {
    TakeSide(state, moves, members, &migration::Move::from, Traffic::kOnWorking);
  } else if (!as_stored && (step.outage || lit_on(&migration::Move::to))) {
    TakeSide(state, moves, members, &migration::Move::to, Traffic::kOnWorking);
  }
  step.undone = std::ranges::count(members, nullptr) == std::ssize(members) ||
                !all([&](const Lightpath& member, const migration::Move& move) {
                  return RoutesOf(state.ledger[member.id]) == move.to;
                });
  return step;
}

std::vector<Lightpath*> MembersOf(const State& state, const Step& step) {
  std::vector<Lightpath*> members;
  for (size_t i = 0; i < step.members.size(); ++i) {
    Lightpath* member = step.members[i].valid() ? state.Find(step.members[i]) : nullptr;
    const bool there =
        member != nullptr && member->serial == step.serials[i] && !member->departing();
    members.push_back(there ? member : nullptr);
  }
  return members;
}

}  // namespace lightpath::engine

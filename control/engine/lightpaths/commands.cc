#include "control/engine/lightpaths/commands.h"

#include <utility>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/reporting.h"
#include "control/engine/lightpaths/signal_faults.h"
#include "control/engine/lightpaths/views.h"

namespace lightpath::engine {
namespace {

absl::Status Cannot(const Lightpath& lightpath, const std::string& why) {
  return absl::FailedPreconditionError(
      fmt::format("lightpath {} {}", Quoted(lightpath.request.name), why));
}

void Issue(State& state, Lightpath& lightpath, ProtectionState::Command command, Waiter::For what,
           RouteRole goal, Answer answer) {
  lightpath.protection_state.IssueCommand(command);
  state.Await(lightpath, what, std::move(answer), goal);
  state.Store(lightpath, OnCommandStored);
}

absl::Status Move(State& state, Lightpath& lightpath, Order order, Answer& answer) {
  using Command = ProtectionState::Command;
  const RouteRole goal = order == Order::kRevert ? RouteRole::kWorking : RouteRole::kBackup;
  if (goal == RouteRole::kBackup && !HasBackup(lightpath.protection()))
    return Cannot(lightpath, "is of a class that has no backup");
  LP_RETURN_IF_ERROR(CheckNotLockedOut(lightpath));
  if (order == Order::kManualSwitch && lightpath.protection_state.forced())
    return Cannot(lightpath, "is under a forced switch, which outranks a manual one");

  state.reconciler.ClearRefusals(lightpath.id);
  state.lasers.ClearRefusals(lightpath.id);
  ClearSignalFault(state, lightpath, goal);
  state.agenda.EvaluateNow(lightpath.id);
  if (!IsUsable(state, lightpath, goal))
    return Cannot(lightpath, "cannot move: " + MessageOf(WhyUnusable(state, lightpath, goal)));
  const Command command = order == Order::kRevert         ? Command::kRevert
                          : order == Order::kForcedSwitch ? Command::kForcedSwitch
                                                          : Command::kManualSwitch;
  Issue(state, lightpath, command, Waiter::For::kMove, goal, std::move(answer));
  return absl::OkStatus();
}

absl::Status LockOut(State& state, Lightpath& lightpath, Order order, Answer& answer) {
  if (!IsRestored(lightpath.protection()))
    return Cannot(lightpath, "is of a class that has no protection");
  const bool is_diverted = lightpath.selected() != RouteRole::kWorking;
  const bool can_revert = IsUsable(state, lightpath, RouteRole::kWorking);
  if (is_diverted && !can_revert && order != Order::kLockoutWithOutage) {
    return Cannot(lightpath,
                  fmt::format("would go down, since {}; allow the outage to lock it out anyway",
                              MessageOf(WhyUnusable(state, lightpath, RouteRole::kWorking))));
  }
  Issue(state, lightpath, ProtectionState::Command::kLockout,
        is_diverted && can_revert ? Waiter::For::kMove : Waiter::For::kChange, RouteRole::kWorking,
        std::move(answer));
  return absl::OkStatus();
}

// It takes the answer, unless it returns an error.
absl::Status TryToObey(State& state, const std::string& name, Order order, Answer& answer) {
  LP_ASSIGN_OR_RETURN(Lightpath* const lightpath, FindCommandable(state, name));
  if (order == Order::kLockout || order == Order::kLockoutWithOutage)
    return LockOut(state, *lightpath, order, answer);
  if (order != Order::kClearLockout) return Move(state, *lightpath, order, answer);
  if (lightpath->protection_state.locked_out()) {
    // An order to revert ends by itself, since the traffic is on the working route.
    Issue(state, *lightpath, ProtectionState::Command::kRevert, Waiter::For::kChange,
          RouteRole::kWorking, std::move(answer));
  } else {
    answer(ViewOf(state, *lightpath));
  }
  return absl::OkStatus();
}

}  // namespace

void Obey(State& state, const std::string& name, Order order, Answer answer) {
  if (const absl::Status refused = TryToObey(state, name, order, answer); !refused.ok())
    answer(refused);
}

absl::StatusOr<Lightpath*> FindIdle(State& state, const std::string& name) {
  LP_ASSIGN_OR_RETURN(const LightpathId id, state.lightpaths.Named(name));
  LP_RETURN_IF_ERROR(state.writes.health());
  Lightpath& lightpath = state.lightpaths[id];
  if ((lightpath.stage() >= Stage::kStoring && lightpath.stage() != Stage::kEstablished) ||
      !lightpath.waiters.empty() || lightpath.protection_state.in_step()) {
    return Refuse(Reason::kInterrupted,
                  fmt::format("lightpath {} is busy with another request", Quoted(name)));
  }
  return &lightpath;
}

absl::StatusOr<Lightpath*> FindCommandable(State& state, const std::string& name) {
  LP_ASSIGN_OR_RETURN(Lightpath* const lightpath, FindIdle(state, name));
  if (lightpath->stage() == Stage::kWaiting)
    return Cannot(*lightpath, "is waiting for free spectrum, and has no routes");
  if (lightpath->stage() == Stage::kBooked)
    return Cannot(*lightpath, "is booked, and has not started");
  return lightpath;
}

absl::Status CheckNotLockedOut(const Lightpath& lightpath) {
  if (!lightpath.protection_state.locked_out()) return absl::OkStatus();
  return Cannot(lightpath, "is locked out of protection; clear that first");
}

void OnCommandStored(State& state, Lightpath& lightpath, const absl::Status& result) {
  if (NeedsNewBackup(state, lightpath)) state.agenda.Review(lightpath.id, state.now);
  ProtectionState& protection = lightpath.protection_state;
  if (result.ok() || lightpath.departing()) {
    const bool was_bridged = lightpath.bridged();
    protection.ConfirmCommand();
    lightpath.needs_provisioning |= lightpath.bridged() != was_bridged;
    return;
  }
  protection.WithdrawCommand();
  state.Touch(lightpath);
  for (const Waiter::For what : {Waiter::For::kMove, Waiter::For::kChange})
    AnswerAll(lightpath, what, result);
}

}  // namespace lightpath::engine

// The protection state of one lightpath, and the order of the requests that can change it. The
// terms are those of ITU-T G.808.1 and RFC 4427. lightpaths/protection_switching.cc works out which
// requests are active, and carries out the action of the highest.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "lightpath/event.h"
#include "lightpath/time.h"

namespace lightpath::engine {

enum class SwitchRequest : uint8_t {
  kLockout,  // An operator forbids the use of any route but the working route.
  // An operator holds the traffic on the backup. A signal fail of the backup outranks this.
  kForcedSwitch,
  kSignalFail,  // The selected route is cut, pre-empted or dark, or cannot be set up.
  // The receivers have too many errors on the selected route, and another route is sound.
  kSignalDegrade,
  kCommandPending,  // An operator's command is being stored, and may yet fail.
  kManualSwitch,    // An operator has put the traffic on the backup.
  kCannotRevert,    // The traffic is on the working route already, or cannot go there now.
  kRevert,          // An operator or a maintenance window has ordered reversion.
  kDoNotRevert,     // The lightpath is non-revertive, or its working route is drained.
  kWaitToRestore,   // The working route was repaired less than the wait-to-restore time ago.
  kNoRequest,       // Always active.
};

enum class SwitchAction : uint8_t {
  // These two are make-before-break if both routes are usable, and otherwise act at once.
  kSelectWorking,
  kSelectBackup,
  kRecover,  // At once to a usable reserved route; without one, ask for restoration.
  kFreeze,   // Change nothing.
  kStay,     // Keep the selected route, and give up a move that has not yet switched.
  // These three are make-before-break.
  kMoveToOther,
  kMoveToBackup,
  kMoveToWorking,
};

struct RequestRule {
  SwitchRequest request;
  SwitchAction action;
};

// Highest priority first. The first active request decides. For example, a signal fail on the
// backup overrides a manual switch, and a manual switch keeps a lightpath from reverting.
inline constexpr auto kRequestOrder = std::to_array<RequestRule>({
    {SwitchRequest::kLockout, SwitchAction::kSelectWorking},
    {SwitchRequest::kForcedSwitch, SwitchAction::kSelectBackup},
    {SwitchRequest::kSignalFail, SwitchAction::kRecover},
    {SwitchRequest::kSignalDegrade, SwitchAction::kMoveToOther},
    {SwitchRequest::kCommandPending, SwitchAction::kFreeze},
    {SwitchRequest::kManualSwitch, SwitchAction::kMoveToBackup},
    {SwitchRequest::kCannotRevert, SwitchAction::kStay},
    {SwitchRequest::kRevert, SwitchAction::kMoveToWorking},
    {SwitchRequest::kDoNotRevert, SwitchAction::kStay},
    {SwitchRequest::kWaitToRestore, SwitchAction::kStay},
    {SwitchRequest::kNoRequest, SwitchAction::kMoveToWorking},
});

// `is_active` is asked in order, and not about requests below the first active one.
template <class IsActive>
constexpr RequestRule HighestRequest(IsActive is_active) {
  for (const RequestRule& rule : kRequestOrder) {
    if (is_active(rule.request)) return rule;
  }
  return kRequestOrder.back();
}

// Which route carries the traffic, whether a planned move is under way, and what has been ordered.
// It only records; lightpaths/provisioning.h makes the devices follow.
//
// A planned move is make-before-break. It has three transitions:
//
//   settled --BeginMove--> building --SwitchEnds--> releasing --Select--> settled
//
// Select may also come in any phase. That is how a failure switches, and how a move is given up.
class ProtectionState {
 public:
  enum class Phase : uint8_t {
    kSettled,
    kBuilding,   // The transit nodes of the second route are being connected.
    kReleasing,  // The ends are switching over. The second route is the old one, and is still lit.
  };
  enum class Command : uint8_t { kNone, kManualSwitch, kRevert, kForcedSwitch, kLockout };

  // --- Routes.

  // The route that the two end nodes connect to.
  RouteRole selected() const { return selected_; }
  Phase phase() const { return phase_; }
  bool moving() const { return phase_ != Phase::kSettled; }
  bool releasing() const { return phase_ == Phase::kReleasing; }
  // The other route of a move.
  std::optional<RouteRole> second() const {
    return moving() ? std::optional(second_) : std::nullopt;
  }
  bool Uses(RouteRole role) const { return selected_ == role || second() == role; }

  void Select(RouteRole role);
  // It may replace the goal of a move that is still building.
  void BeginMove(RouteRole goal);
  void SwitchEnds();

  // --- Commands.

  Command command() const { return command_; }
  bool manual() const { return command_ == Command::kManualSwitch; }
  bool revert_requested() const { return command_ == Command::kRevert; }
  bool command_pending() const { return before_pending_.has_value(); }
  // The command, unless it is one that ends by itself.
  Command standing() const { return revert_requested() ? Command::kNone : command_; }

  // These two outrank a signal fail, so they begin and end only once that is stored.
  bool locked_out() const { return before_pending_.value_or(command_) == Command::kLockout; }
  bool forced() const { return before_pending_.value_or(command_) == Command::kForcedSwitch; }

  // An operator's command. It is pending until one of the next two is called.
  void IssueCommand(Command command);
  void ConfirmCommand();
  // Puts back the command that was in force before.
  void WithdrawCommand();
  // A command that needs no confirmation: one read from the store, or a window's.
  void SetCommand(Command command) { command_ = command; }
  // Ends the command if it is the one given. Returns whether it was.
  bool ClearCommand(Command command);

  // --- A step of a maintenance window.

  bool in_step() const { return switch_by_.has_value(); }
  // The time by which the step's switch-over must have finished.
  Time switch_by() const { return switch_by_.value_or(kNever); }
  void JoinStep(Time switch_by);
  void LeaveStep() { switch_by_.reset(); }

 private:
  RouteRole selected_ = RouteRole::kWorking;
  RouteRole second_ = RouteRole::kWorking;
  Phase phase_ = Phase::kSettled;
  Command command_ = Command::kNone;
  std::optional<Command> before_pending_;
  std::optional<Time> switch_by_;
};

}  // namespace lightpath::engine

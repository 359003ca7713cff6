#include "control/engine/model/protection_state.h"

#include <algorithm>
#include <initializer_list>

#include <gtest/gtest.h>

namespace lightpath::engine {
namespace {

using Command = ProtectionState::Command;

SwitchAction ActionFor(std::initializer_list<SwitchRequest> active) {
  return HighestRequest([&](SwitchRequest r) { return std::ranges::count(active, r) > 0; }).action;
}

TEST(RequestOrder, IsThatOfG808) {
  using enum SwitchRequest;
  EXPECT_EQ(ActionFor({kWaitToRestore, kManualSwitch, kSignalDegrade, kSignalFail, kLockout}),
            SwitchAction::kSelectWorking);
  EXPECT_EQ(ActionFor({kWaitToRestore, kManualSwitch, kSignalDegrade, kSignalFail}),
            SwitchAction::kRecover);
  EXPECT_EQ(ActionFor({kWaitToRestore, kManualSwitch, kSignalDegrade}), SwitchAction::kMoveToOther);
  EXPECT_EQ(ActionFor({kWaitToRestore, kManualSwitch}), SwitchAction::kMoveToBackup);
  EXPECT_EQ(ActionFor({kWaitToRestore}), SwitchAction::kStay);
  EXPECT_EQ(ActionFor({}), SwitchAction::kMoveToWorking);
}

TEST(RequestOrder, AnOrderToRevertOverridesTheTimerButNotAFailedWorkingRoute) {
  using enum SwitchRequest;
  EXPECT_EQ(ActionFor({kWaitToRestore, kDoNotRevert, kRevert}), SwitchAction::kMoveToWorking);
  EXPECT_EQ(ActionFor({kRevert, kCannotRevert}), SwitchAction::kStay);
  EXPECT_EQ(ActionFor({kRevert, kCommandPending}), SwitchAction::kFreeze);
  EXPECT_EQ(ActionFor({kCommandPending, kSignalFail}), SwitchAction::kRecover);
}

TEST(ProtectionState, AMoveUsesBothRoutesUntilItSettles) {
  ProtectionState state;
  state.BeginMove(RouteRole::kBackup);
  EXPECT_EQ(state.selected(), RouteRole::kWorking);
  EXPECT_TRUE(state.Uses(RouteRole::kBackup));
  state.SwitchEnds();
  EXPECT_EQ(state.selected(), RouteRole::kBackup);
  EXPECT_TRUE(state.Uses(RouteRole::kWorking));
  state.Select(RouteRole::kBackup);
  EXPECT_FALSE(state.Uses(RouteRole::kWorking));
}

TEST(ProtectionState, AWithdrawnCommandLeavesTheOneBeforeInForce) {
  ProtectionState state;
  state.IssueCommand(Command::kManualSwitch);
  state.ConfirmCommand();
  state.IssueCommand(Command::kRevert);
  EXPECT_FALSE(state.manual());
  state.WithdrawCommand();
  EXPECT_TRUE(state.manual());
  EXPECT_FALSE(state.command_pending());
}

TEST(ProtectionStateDeathTest, AnIllegalTransitionEndsTheProcess) {
  ProtectionState state;
  EXPECT_DEATH(state.SwitchEnds(), "invariant violated");
  EXPECT_DEATH(state.BeginMove(RouteRole::kWorking), "invariant violated");
  state.JoinStep(Time());
  EXPECT_DEATH(state.IssueCommand(Command::kRevert), "invariant violated");
}

}  // namespace
}  // namespace lightpath::engine

#include "control/engine/model/protection_state.h"

#include <utility>

#include "control/base/check.h"

namespace lightpath::engine {

void ProtectionState::Select(RouteRole role) {
  selected_ = role;
  phase_ = Phase::kSettled;
}

void ProtectionState::BeginMove(RouteRole goal) {
  LP_CHECK(goal != selected_ && phase_ != Phase::kReleasing);
  second_ = goal;
  phase_ = Phase::kBuilding;
}

void ProtectionState::SwitchEnds() {
  LP_CHECK(phase_ == Phase::kBuilding);
  std::swap(selected_, second_);
  phase_ = Phase::kReleasing;
}

void ProtectionState::IssueCommand(Command command) {
  LP_CHECK(command != Command::kNone && !command_pending() && !in_step());
  before_pending_ = std::exchange(command_, command);
}

void ProtectionState::ConfirmCommand() {
  LP_CHECK(command_pending());
  before_pending_.reset();
}

void ProtectionState::WithdrawCommand() {
  LP_CHECK(command_pending());
  command_ = *std::exchange(before_pending_, std::nullopt);
}

bool ProtectionState::ClearCommand(Command command) {
  if (command_ != command) return false;
  command_ = Command::kNone;
  return true;
}

void ProtectionState::JoinStep(Time switch_by) {
  LP_CHECK(!in_step() && !command_pending());
  switch_by_ = switch_by;
}

}  // namespace lightpath::engine

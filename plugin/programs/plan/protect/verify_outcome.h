// Hands what the planner has found to the independent verifier, before it is printed. An error is
// INTERNAL, since it is a mistake of the planner's.
#pragma once

#include <absl/status/status.h>

#include "control/migration/migration_state.h"

namespace lightpath::programs {

// For a plan that was made from files. It also checks the planner's figures.
absl::Status VerifyOutcome(const migration::MigrationState& outcome);

// For the state after moves in a live or damaged network. Such a network may already break rules
// that apply only while a route is chosen. So this leaves out diverse_from, and passes any outcome
// whose starting state the verifier rejects.
absl::Status VerifyOutcomeOfMoves(const migration::MigrationState& outcome);

}  // namespace lightpath::programs

// Solutions as Plan messages, and back.
#pragma once

#include <string>

#include <absl/status/statusor.h>

#include "control/planning/ilp/model.h"
#include "control/planning/rwa/verifier/verifier.h"
#include "lightpath/v1/plan.pb.h"
#include "plugin/programs/plan/common/inputs.h"

namespace lightpath::programs {

v1::Plan PlanMessage(const Study& study, const planning::rwa::Solution& solution,
                     const planning::rwa::Findings& findings);

void Fill(v1::ModelSummary& message, const planning::ilp::Size& size, bool solved);

// The bound on the plan's own goal.
uint32_t BoundOf(const v1::Plan& plan);

absl::StatusOr<v1::Plan> ReadPlanFile(const std::string& file);
// INVALID_ARGUMENT if it names something that the network lacks.
absl::StatusOr<planning::rwa::Placed> PlacedOf(const Network& network,
                                               const v1::PlannedLightpath& lightpath);

// Verifies every claim of a plan of the fixed-grid planner, for the goal that it states.
// FAILED_PRECONDITION if it is wrong. Returns the plan as the planner would write it, with the
// bound that its certificate proves.
absl::StatusOr<v1::Plan> VerifyPlan(Study study, const v1::Plan& plan);

}  // namespace lightpath::programs

// Prints plans as tables.
#pragma once

#include "lightpath/v1/plan.pb.h"

namespace lightpath::programs {

// The method of a plan that `rwa` has handed on to the planner of `protect`.
inline constexpr const char* kHandedOnMethod = "protect";

// To standard output: a table and a summary, or else one line of JSON.
void PrintPlan(const v1::Plan& plan, bool json);
void PrintSummary(const v1::Plan& plan);
void PrintRestoration(const v1::Restoration& restoration, bool json);

}  // namespace lightpath::programs

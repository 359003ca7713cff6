// Plans for people.
#pragma once

#include "lightpath/v1/plan.pb.h"

namespace lightpath::programs {

// To standard output: a table and a summary, or else one line of JSON.
void PrintPlan(const v1::Plan& plan, bool json);
void PrintSummary(const v1::Plan& plan);
void PrintRestoration(const v1::Restoration& restoration, bool json);

}  // namespace lightpath::programs

// Telling the outside about a lightpath: events, and the answers to calls that wait for it.
#pragma once

#include <string>

#include <absl/status/statusor.h>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Emits an event if the lightpath's condition differs from the one last reported.
void ReportCondition(State& state, Lightpath& lightpath);

// Emits an event to say that its reserved routes have changed.
void ReportRoutes(State& state, Lightpath& lightpath, std::string detail);

// Who asked for what the lightpath is doing now; empty if nobody did.
std::string CallerOf(const Lightpath& lightpath);

void AnswerAll(Lightpath& lightpath, Waiter::For what, const absl::StatusOr<LightpathView>& result);
// Answers the calls that created it with its present state.
void AnswerCreators(const State& state, Lightpath& lightpath);
// Answers a call whose change is stored. If it ordered a move, that must have finished or failed.
void AnswerMove(const State& state, Lightpath& lightpath);

}  // namespace lightpath::engine

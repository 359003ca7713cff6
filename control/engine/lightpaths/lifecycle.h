// How a lightpath comes to be, and how it goes.
#pragma once

#include <string>

#include <absl/status/statusor.h>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// What Create would answer, without changing anything.
absl::StatusOr<LightpathView> Preview(State& state, LightpathRequest request,
                                      const RoutePair& given);
// Answers once the lightpath is stored and, if `wait_for_light`, lit.
void Create(State& state, LightpathRequest request, const RoutePair& given, bool wait_for_light,
            Answer answer);
void Delete(State& state, const std::string& name, const Done& done);

// Takes the lightpath away without waiting for the store, and tells its callers `why`.
void RollBack(State& state, Lightpath& lightpath, absl::Status why);

// Steps of Steer. The second may destroy the lightpath.
void FinishSetUp(State& state, Lightpath& lightpath);
void FinishDeparting(State& state, Lightpath& lightpath);

void AnswerAll(Lightpath& lightpath, Waiter::For what, const absl::StatusOr<LightpathView>& result);

// Tells those who asked for it how it is now.
void AnswerCreators(const State& state, Lightpath& lightpath);

}  // namespace lightpath::engine

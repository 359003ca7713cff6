// Creating and deleting lightpaths: the stages of model/lightpath.h.
#pragma once

#include <string>

#include <absl/status/statusor.h>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Preview and Create are for jobs.

// What Create would answer, without changing anything.
absl::StatusOr<LightpathView> Preview(State& state, LightpathRequest request,
                                      const RoutePair& given);
// Answers once the lightpath is stored and, if `wait_for_light`, lit.
void Create(State& state, LightpathRequest request, const RoutePair& given, bool wait_for_light,
            Answer answer);
void Delete(State& state, const std::string& name, const Done& done);

// Starts or ends the lightpath that is first in State::bookings, whose time has come.
void RunBooking(State& state);

// Makes a booked or a waiting lightpath established. It is lit when it is next provisioned.
void EnterService(State& state, Lightpath& lightpath);

// Tears the lightpath down without waiting for the store, and answers its callers with `why`.
void RollBack(State& state, Lightpath& lightpath, absl::Status why);

// What Evaluate does in Stage::kSettingUp, and for a departing lightpath. The second may destroy
// it.
void ContinueSetUp(State& state, Lightpath& lightpath);
void ContinueTeardown(State& state, Lightpath& lightpath);

}  // namespace lightpath::engine

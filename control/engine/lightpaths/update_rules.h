// What an update may change in a lightpath's request.
#pragma once

#include "control/engine/model/state.h"

namespace lightpath::engine {

// The request after the update, or why it cannot be made. Routes are not looked at.
absl::StatusOr<LightpathRequest> UpdatedRequest(const State& state, const Lightpath& lightpath,
                                                const LightpathUpdate& update);

}  // namespace lightpath::engine

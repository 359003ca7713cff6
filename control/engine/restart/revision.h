// A network that changes under its lightpaths.
#pragma once

#include <memory>

#include <absl/status/status.h>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Moves to a revised network, unless it contradicts a lightpath.
absl::Status Revise(State& state, std::shared_ptr<const Network> network);

}  // namespace lightpath::engine

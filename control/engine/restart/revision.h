// Replacing the network while lightpaths are lit, after an edit of its file or a new inventory.
#pragma once

#include <memory>

#include <absl/status/status.h>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// Moves to a revised network, unless it contradicts a lightpath.
absl::Status Revise(State& state, std::shared_ptr<const Network> network);

}  // namespace lightpath::engine

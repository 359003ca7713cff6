#pragma once

#include <vector>

#include <absl/status/statusor.h>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// For a job: what would become of the lightpaths that are up if these elements failed now, in order
// of name. It plays the failure through by the rules of protection and restoration, and changes
// nothing. Its cost follows the lightpaths hit and not the size of the network.
absl::StatusOr<std::vector<Impact>> WhatIf(State& state, const Elements& failure);

}  // namespace lightpath::engine

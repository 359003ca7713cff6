#pragma once

#include <span>
#include <vector>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// What would become of the lightpaths that are up if these risks struck now, in order of name. It
// plays the failure through in the ledger by the rules of protection and restoration, and then puts
// everything back, so its cost follows the lightpaths hit and not the size of the network.
std::vector<Impact> WhatIf(State& state, std::span<const RiskId> failure);

}  // namespace lightpath::engine

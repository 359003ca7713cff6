// Replacing the network while lightpaths are lit, after an edit of its file or a new inventory.
#pragma once

#include <memory>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// For a job of Lane::kChanges: moves to a revised network, unless it contradicts a lightpath.
//
// The lightpaths are checked in slices, and entered in a second ledger. One that changes meanwhile
// is checked again. The move itself is one step, which touches only the lightpaths that the
// revision changes, and calls `done`. A later job looks at all the others.
void Revise(State& state, std::shared_ptr<const Network> network, NewRisks new_risks,
            const Done& done);

}  // namespace lightpath::engine

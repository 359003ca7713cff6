// The engine's records as the store's keys and values.
#pragma once

#include <vector>

#include <absl/status/status.h>

#include "control/engine/engine.h"
#include "plugin/store/store.h"

namespace lightpath::store {

std::vector<Store::Change> Encode(const engine::Write& write);

// Gives a new engine all that the store holds, and starts it. Circuits are not the engine's: their
// records go to `load_circuit`, if there is one.
absl::Status LoadEngine(Store& store, engine::Engine& engine,
                        const Store::Visit& load_circuit = {});

}  // namespace lightpath::store

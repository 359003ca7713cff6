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

// As Store::ReadAll.
using ReadRecords = std::function<absl::Status(const Store::Visit&)>;

// Whether a daemon could start on these records with that network. If so, returns the lightpaths
// that would have a new risk.
absl::StatusOr<std::vector<std::string>> CheckAgainst(const ReadRecords& read, NetworkSpec spec);

}  // namespace lightpath::store

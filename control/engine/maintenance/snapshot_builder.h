// The engine's lightpaths as the optimiser sees them, and as a window's figures count them.
#pragma once

#include <memory>

#include "control/engine/model/state.h"

namespace lightpath::engine {

struct UsageCount {
  migration::Usage usage;
  size_t seen = 0;  // The lightpaths with routes, of those with serial numbers up to the one given.
};
UsageCount CountUsage(const State& state, Serial last_seen);

SnapshotBuilder BeginDraft(const State& state, const Run& run, const Window& window);
// Returns whether the draft is whole, as of this moment.
bool CopySome(const State& state, const Window& window, SnapshotBuilder& draft);
// Takes the run's whole draft. The cap on moves is left open.
std::shared_ptr<migration::Snapshot> FinishDraft(const State& state, Run& run);

}  // namespace lightpath::engine

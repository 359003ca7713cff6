// The figures that a window reports, counted on the live network.
#pragma once

#include <cstddef>
#include <memory>

#include "control/engine/model/state.h"
#include "control/migration/usage.h"

namespace lightpath::engine {

struct NetworkFigures {
  migration::Usage usage;  // The spectrum in use, and the number of lightpaths with each deficit.
  std::shared_ptr<const migration::HeldSpectrum> spectrum;
  size_t routed = 0;  // The lightpaths that have routes, among those up to a serial number.
};
// For a job, since it visits every lightpath and every fibre.
NetworkFigures CountFigures(const State& state, Serial last_routed);

// The count for Deficit::kDraining alone. It visits only the lightpaths on drained links.
size_t CountDraining(const State& state);

}  // namespace lightpath::engine

// Copies of the state of the whole network. They are for jobs, so each part is of the moment at
// which it was copied.
#pragma once

#include "control/engine/model/state.h"

namespace lightpath::engine {

migration::HeldSpectrum CopyHeldSpectrum(const State& state);
NetworkView SurveyOf(const State& state);

}  // namespace lightpath::engine

// Lightpaths as callers see them, and finding them.
#pragma once

#include <string>

#include "control/engine/model/state.h"

namespace lightpath::engine {

LightpathView ViewOf(const State& state, const Lightpath& lightpath);

// Why it is down, off its working route or exposed, for people. Empty if all is well.
std::string CauseOf(const State& state, const Lightpath& lightpath);

// As it is stored: its down_time leaves out an outage that has not ended.
Availability AvailabilityOf(const State& state, const Lightpath& lightpath);

// As in Engine.
Page List(const State& state, const std::string& after, size_t limit,
          const LightpathFilter& filter);

}  // namespace lightpath::engine

// The ring formulations, which are one model over the different grammars of ring_patterns.h. A
// variable counts the wavelengths that make one choice, so the size does not depend on the number
// of wavelengths.
#pragma once

#include <memory>

#include <absl/status/status.h>

#include "control/planning/rwa/models/formulation.h"
#include "control/planning/rwa/models/ring_patterns.h"

namespace lightpath::planning::rwa {

// INVALID_ARGUMENT says why the ring models do not apply. They treat all wavelengths alike, so they
// need free spectrum, and connections that are all one-way or all two-way.
absl::Status CheckRing(const Instance& instance);

// These need an instance that has passed CheckRing. It must outlive the model.
ilp::Size RingModelSize(const Instance& instance, RingMethod method);
std::unique_ptr<Formulation> NewRingModel(const Instance& instance, RingMethod method,
                                          int64_t bound);

}  // namespace lightpath::planning::rwa

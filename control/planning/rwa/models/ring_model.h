// The ring formulations, which are one model over different grammars. A variable counts the
// wavelengths that make a choice, so the size does not depend on how many there are.
#pragma once

#include <memory>

#include <absl/status/status.h>

#include "control/planning/rwa/models/formulation.h"
#include "control/planning/rwa/models/ring_patterns.h"

namespace lightpath::planning::rwa {

// INVALID_ARGUMENT says why the ring models do not apply. They treat all wavelengths alike, so they
// need free spectrum, and connections that are all one-way or all two-way.
absl::Status CheckRing(const Instance& instance);

// These need a workload that has passed. It must outlive the model.
ilp::Size RingModelSize(const Instance& instance, RingMethod method);
std::unique_ptr<Formulation> NewRingModel(const Instance& instance, RingMethod method,
                                          int64_t bound);

}  // namespace lightpath::planning::rwa

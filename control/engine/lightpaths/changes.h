// Rerouting and updating a lightpath. The change is stored first, and protection switching then
// moves the traffic if it has to, make-before-break. These are for jobs.
#pragma once

#include "control/engine/lightpaths/change_search.h"
#include "control/engine/model/state.h"

namespace lightpath::engine {

void MakeChange(State& state, const Change& change, Answer answer);

absl::StatusOr<ChangeView> PreviewChange(State& state, const Change& change);

}  // namespace lightpath::engine

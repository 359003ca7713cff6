// Alarms by root cause. They are worked out from the present state whenever they are asked for, so
// only their acknowledgements are kept.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "control/engine/model/state.h"

namespace lightpath::engine {

// For a job. The gravest come first.
std::vector<Alarm> ListAlarms(State& state);

// For a job. Acknowledges every alarm with that subject, and answers with them once that is stored.
void Acknowledge(State& state, const std::string& subject, const std::string& note,
                 const std::function<void(absl::StatusOr<std::vector<Alarm>>)>& answer);

// Forgets the acknowledgements of alarms that have cleared.
void ForgetClearedAlarms(State& state);

// For each link of a reported repair that is still down, a sentence that says why.
std::vector<std::string> OverruledRepairs(const State& state, const Elements& repaired);

}  // namespace lightpath::engine

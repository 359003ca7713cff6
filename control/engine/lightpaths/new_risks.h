// Risks that have come to be known after a lightpath's routes were chosen, such as a duct that
// turns out to hold both. They are facts about the world, so the lightpath keeps its routes. It is
// exposed, and its backup is replaced if that helps. Its traffic is moved only by an operator.
#pragma once

#include "absl/functional/function_ref.h"
#include "control/engine/model/state.h"

namespace lightpath::engine {

// `why` is a clause that starts with "it" or "its".
using VisitRisk =
    absl::FunctionRef<void(LightpathId whose, RouteRole role, const std::string& why)>;

// Visits the lightpath's new risks, and those that it causes to others. `ledger` holds the state's
// lightpaths in the network in question.
void ForEachNewRisk(const State& state, const Ledger& ledger, const Lightpath& lightpath,
                    VisitRisk visit);

// A new risk of that route, or of any; empty if there is none. Only a lightpath that is marked
// may_have_new_risk is examined.
std::string NewRiskOf(const State& state, const Lightpath& lightpath,
                      std::optional<RouteRole> role = std::nullopt);

}  // namespace lightpath::engine

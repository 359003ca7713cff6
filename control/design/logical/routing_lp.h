// Routes flows that may be split over a given logical topology, with the least congestion. Both
// methods leave out the flows whose ends it does not connect. Numbers refer to Bandyopadhyay
// ("Dissemination of Information in Optical Networks").
#pragma once

#include <vector>

#include <absl/status/statusor.h>

#include "control/design/problem/design.h"
#include "control/planning/common/work_budget.h"

namespace lightpath::design {

struct Routed {
  Design design;
  double bound = 0;  // No routing over these lightpaths has less congestion.
};

// The node-arc LP (FORM 4), with a variable for each source and lightpath. CANCELLED if the budget
// runs out.
absl::StatusOr<Routed> RouteByArcs(const Problem& problem, const std::vector<Ends>& lightpaths,
                                   planning::WorkBudget& budget);

// The arc-chain LP (7.5), by column generation. A round costs one shortest-path tree for each
// source. If the budget runs out, the routing is the best so far.
absl::StatusOr<Routed> RouteByChains(const Problem& problem, const std::vector<Ends>& lightpaths,
                                     planning::WorkBudget& budget);

}  // namespace lightpath::design

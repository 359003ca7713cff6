// The textbook's heuristics (Bandyopadhyay, "Dissemination of Information in Optical Networks").
#pragma once

#include <functional>
#include <map>
#include <vector>

#include "control/design/problem/design.h"

namespace lightpath::design {

// By canonical ends.
std::map<Ends, double> TrafficMatrix(const Problem& problem);

// HLDA (7.2), which is also part I of 9.1.3: a lightpath for the largest entry that is left, again
// and again. `light` takes spectrum for one, or says that there is none.
std::vector<Ends> Hlda(const Problem& problem, const std::function<bool(Ends)>& light);

// Part II of 9.1.3: the largest flows first, on one lightpath where they can be and then on the
// fewest. A flow rides one of several parallel lightpaths, where the book pools their capacity.
Design GroomGreedily(const Problem& problem, const std::vector<Ends>& lightpaths);

}  // namespace lightpath::design

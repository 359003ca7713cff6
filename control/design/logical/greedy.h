// Heuristics from Bandyopadhyay, "Dissemination of Information in Optical Networks".
#pragma once

#include <functional>
#include <map>
#include <vector>

#include "control/design/problem/design.h"

namespace lightpath::design {

// The total traffic of each pair of nodes, by Problem::Canonical.
std::map<Ends, double> TrafficMatrix(const Problem& problem);

// The heuristic logical topology design algorithm, HLDA (7.2, and part I of 9.1.3). It repeatedly
// lights a lightpath for the pair with the most traffic left. `light` reserves spectrum for one, or
// returns false.
std::vector<Ends> Hlda(const Problem& problem, const std::function<bool(Ends)>& light);

// Part II of 9.1.3. It routes the largest flows first: on a direct lightpath where they fit, and
// then on the fewest lightpaths. A flow uses one of several parallel lightpaths, where the book
// pools their capacity. It costs up to two breadth-first searches for each flow.
Design GroomGreedily(const Problem& problem, const std::vector<Ends>& lightpaths);

}  // namespace lightpath::design

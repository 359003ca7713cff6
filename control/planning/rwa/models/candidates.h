// What the link and path models let each commodity use. See Liu and Rouskas, "Link Selection
// Algorithms for Link-Based ILPs and Applications to RWA in Mesh Networks".
#pragma once

#include <vector>

#include "control/planning/rwa/instance/instance.h"
#include "control/planning/rwa/negotiation/corridor.h"

namespace lightpath::planning::rwa {

// D-Thresh: the arcs on some walk of at most `slack` hops more than the fewest. kFar admits all.
std::vector<Candidates> ArcsNearShortest(const Instance& instance, double slack);

std::vector<Candidates> ShortestPathCandidates(const Instance& instance, size_t count);

// K-Path: the arcs of those paths, which also join up into others.
std::vector<Candidates> ArcsOfPaths(std::vector<Candidates> candidates);

}  // namespace lightpath::planning::rwa

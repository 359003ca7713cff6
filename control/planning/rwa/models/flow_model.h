// The link and path formulations, which are one model: each commodity flows over its legs, on each
// channel separately. A leg is one arc in the link model, and a whole path in the path model. There
// is a variable for each commodity, leg and channel.
//
// With converters the channels are not told apart. For the least congestion, that is FORM 1 of
// Bandyopadhyay, "Dissemination of Information in Optical Networks". Without converters it is FORM
// 2.
//
// It departs from Liu and Rouskas (see candidates.h and symmetric.h) in two ways. The flow
// equations meet a demand over all channels together, where the papers misprint it for each. And a
// channel's use bounds each fibre's flow directly, in place of one big-M row, which makes the
// relaxation as tight as the flow bound.
#pragma once

#include <memory>
#include <vector>

#include "control/planning/rwa/models/formulation.h"
#include "control/planning/rwa/negotiation/corridor.h"

namespace lightpath::planning::rwa {

// An upper estimate, from how many legs and arcs the candidates have in all.
ilp::Size FlowModelSize(const Instance& instance, double legs, double arcs, int channels);
ilp::Size FlowModelSize(const Instance& instance, const std::vector<Candidates>& candidates,
                        int channels);

// `bound` is a known lower bound, which the model takes as given. The instance must outlive it.
std::unique_ptr<Formulation> NewFlowModel(const Instance& instance,
                                          const std::vector<Candidates>& candidates, int channels,
                                          int64_t bound);

}  // namespace lightpath::planning::rwa

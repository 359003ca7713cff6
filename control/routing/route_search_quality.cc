// How the search heeds signal quality.
#include <algorithm>

#include "control/base/work.h"
#include "control/optics/reach.h"
#include "control/routing/route_search.h"

namespace lightpath::routing {

// Returns false if not even the least noisy path of the empty network would do.
bool RouteSearch::PlanBudget() {
  budget_.reset();
  if (!terms_.mode.valid()) return true;
  const quality::Estimator& estimator = *network_->quality();
  budget_.emplace(estimator, terms_.mode, demand_->margin_db, demand_->sharing.two_way);
  const size_t comb = estimator.CombOf(terms_.mode);
  Distances& distances = noises_.try_emplace(comb, *network_, estimator.noise(comb)).first->second;
  distances.Trim();
  noise_left_ = &distances.To(demand_->destination);
  return budget_->Allows(budget_->Start(demand_->source), NoiseAhead(demand_->source));
}

// The least noise that the present segment has yet to gather.
double RouteSearch::NoiseAhead(NodeId node) const {
  return terms_.relays ? 0 : NoiseOf((*noise_left_)[node]);
}

double RouteSearch::LeastNoiseThrough(NodeId node, const quality::Budget::Spent& spent) const {
  return std::max(spent.noise[0], spent.noise[1]) + NoiseOf((*noise_left_)[node]);
}

// The exact verdict on the transparent segment that ends at the label.
bool RouteSearch::SegmentWorks(uint32_t label) {
  if (!budget_) return true;
  segment_.clear();
  for (; label != kSourceLabel && !Regenerates(*network_, labels_[label].relay);
       label = labels_[label].parent) {
    if (labels_[label].arc.valid()) segment_.push_back(labels_[label].arc);
  }
  std::ranges::reverse(segment_);
  work::Count(std::ssize(segment_));
  const bool works = budget_->Works(segment_);
  missed_narrowly_ |= !works;
  return works;
}

// Labels are compared by the budget's sums, which are not exact. So a label whose segment then
// failed may have displaced one that would have worked. Only an enumeration finds that one.
PricedRoute RouteSearch::AfterNarrowMiss(PricedRoute found) {
  const Cost with_fewer_relays = found.cost - found.cost % kRelayCost;
  if (found && with_fewer_relays == 0) return found;
  const Cost below = terms_.below;
  if (found) terms_.below = with_fewer_relays;
  PricedRoute better = Run({.no_loops = true, .every_path = true});
  terms_.below = below;
  if (better || found) gave_up_ = false;
  return better ? better : found;
}

}  // namespace lightpath::routing

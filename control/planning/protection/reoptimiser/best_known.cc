#include "control/planning/protection/reoptimiser/best_known.h"

#include <algorithm>
#include <utility>

namespace lightpath::planning::protection {

BestKnown::BestKnown(const migration::MigrationState& origin)
    : goal_(origin.lightpath_index().snapshot().goal) {
  Offer(origin);
}

void BestKnown::Offer(const migration::MigrationState& outcome) {
  migration::Objective objective = outcome.objective();
  const MutexLock lock(mutex_);
  if (!incumbent_.IsImprovedBy(objective)) return;
  incumbent_.Offer(outcome, std::move(objective));
  bounds_ = {};
  for (const Proof& proof : proofs_) Include(proof);
}

void BestKnown::Prove(Proof proof) {
  const MutexLock lock(mutex_);
  Include(proofs_.emplace_back(std::move(proof)));
}

void BestKnown::Include(const Proof& proof) {
  least_degraded_ = std::max(least_degraded_, proof.degraded);
  const auto best = incumbent_.best();
  if (!proof.covers || !proof.covers(best->solution, best->objective)) return;
  bounds_.channels = std::max(bounds_.channels, proof.bounds.channels);
  bounds_.channel_links = std::max(bounds_.channel_links, proof.bounds.channel_links);
}

BestKnown::BoundedPlan BestKnown::current() const {
  const MutexLock lock(mutex_);
  return {incumbent_.best()->solution, bounds_};
}

size_t BestKnown::least_degraded() const {
  const MutexLock lock(mutex_);
  return least_degraded_;
}

int64_t BestKnown::score_bound() const {
  const MutexLock lock(mutex_);
  return migration::ScoreOf(goal_, {bounds_.channels, bounds_.channel_links});
}

}  // namespace lightpath::planning::protection

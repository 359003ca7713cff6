#include "control/planning/protection/reoptimiser/podium.h"

#include <algorithm>
#include <utility>

namespace lightpath::planning::protection {

void Podium::Post(const migration::MigrationState& outcome) {
  migration::Objective objective = outcome.objective();
  const std::lock_guard lock(mutex_);
  if (objective >= objective_) return;
  best_ = outcome;
  objective_ = std::move(objective);
  bounds_ = {};
  for (const Proof& proof : proofs_) Include(proof);
}

void Podium::Prove(Proof proof) {
  const std::lock_guard lock(mutex_);
  Include(proofs_.emplace_back(std::move(proof)));
}

void Podium::Include(const Proof& proof) {
  least_in_need_ = std::max(least_in_need_, proof.in_need);
  if (!proof.covers || !proof.covers(best_, objective_)) return;
  bounds_.channels = std::max(bounds_.channels, proof.bounds.channels);
  bounds_.channel_links = std::max(bounds_.channel_links, proof.bounds.channel_links);
}

Podium::Standing Podium::standing() const {
  const std::lock_guard lock(mutex_);
  return {best_, bounds_};
}

migration::Objective Podium::objective() const {
  const std::lock_guard lock(mutex_);
  return objective_;
}

size_t Podium::least_in_need() const {
  const std::lock_guard lock(mutex_);
  return least_in_need_;
}

int64_t Podium::score_bound() const {
  const std::lock_guard lock(mutex_);
  return migration::ScoreOf(best_.lightpath_index().snapshot().goal,
                            {bounds_.channels, bounds_.channel_links});
}

}  // namespace lightpath::planning::protection

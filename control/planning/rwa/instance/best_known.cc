#include "control/planning/rwa/instance/best_known.h"

#include <algorithm>
#include <utility>

namespace lightpath::planning::rwa {

void BestKnown::Offer(Plan plan) {
  const int64_t score = instance_.Score(plan).value_or(kNoPlan);
  if (score >= score_) return;
  if (parent_ != nullptr) parent_->Offer(translate_ ? translate_(plan) : plan);
  const MutexLock lock(mutex_);
  if (incumbent_.Offer(std::move(plan), score)) score_ = score;
}

void BestKnown::RaiseBound(int64_t bound) {
  const MutexLock lock(mutex_);
  bound_ = std::max<int64_t>(bound_, bound);
}

void BestKnown::Certify(int64_t bound, Certificate certificate) {
  const MutexLock lock(mutex_);
  if (bound <= certified_) return;
  certified_ = bound;
  certificate_ = std::move(certificate);
  bound_ = std::max<int64_t>(bound_, bound);
}

int64_t BestKnown::bound() const {
  return std::max(bound_.load(), parent_ != nullptr ? parent_->bound() : 0);
}

std::optional<Plan> BestKnown::plan() const {
  const auto best = incumbent_.best();
  return best ? std::optional(best->solution) : std::nullopt;
}

std::optional<Solution> BestKnown::solution() const {
  const MutexLock lock(mutex_);
  const auto best = incumbent_.best();
  if (!best) return std::nullopt;
  const Plan& routes = best->solution;
  Solution solution{.score = best->objective,
                    .bound = bound(),
                    .certificate = certificate_,
                    .certified = certified_};
  for (size_t i = 0; i < routes.size(); ++i) {
    if (!routes[i].empty())
      solution.lightpaths.push_back({instance_.problem().connections[i], routes[i]});
  }
  return solution;
}

}  // namespace lightpath::planning::rwa

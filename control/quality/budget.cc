#include "control/quality/budget.h"

#include <algorithm>
#include <cmath>

#include <absl/container/inlined_vector.h>

#include "control/quality/decibels.h"

namespace lightpath::quality {
namespace {

// A verdict rounds to 0.01 dB. The rest covers the precision of sums of floats.
constexpr double kRoundingDb = 0.0051;

}  // namespace

Budget::Budget(const Estimator& estimator, ModeId mode, double margin_db, bool two_way)
    : estimator_(&estimator),
      transceiver_(&estimator.transceiver(mode)),
      noise_(&estimator.noise(estimator.CombOf(mode))),
      mode_(mode),
      margin_db_(margin_db),
      two_way_(two_way),
      allowed_noise_(Linear(kRoundingDb - transceiver_->required_osnr_db -
                            estimator.system().margin_db - margin_db)),
      end_noise_(Linear(-transceiver_->transmit_osnr_db) + 2 * estimator.least_end_noise()),
      most_noise_(MostNoise(0)) {}

double Budget::MostNoise(double penalty_db) const {
  const double left = allowed_noise_ * (penalty_db == 0 ? 1 : Linear(-penalty_db)) - end_noise_;
  return left < 0 ? -1 : std::log1p(left * estimator_->baud_gbd(mode_) / kReferenceGhz);
}

Budget::Spent Budget::Extend(Spent spent, ArcId arc) const {
  spent.noise[0] += (*noise_)[arc];
  if (two_way_) spent.noise[1] += (*noise_)[Reverse(arc)];
  if (!transceiver_->has_penalties()) return spent;
  Distortion more = estimator_->distortion(arc);
  if (two_way_) {
    const Distortion& back = estimator_->distortion(Reverse(arc));
    more = {std::min(more.dispersion_ps_nm, back.dispersion_ps_nm),
            std::min(more.pmd_ps_squared, back.pmd_ps_squared),
            std::min(more.pdl_db_squared, back.pdl_db_squared)};
  }
  spent.distortion.Add(more);
  spent.distortion.Add(estimator_->distortion(estimator_->Tail(Reverse(arc))));
  // Dispersion that a later link may take away is no obstacle.
  if (estimator_->has_negative_dispersion()) spent.distortion.dispersion_ps_nm = -kInfinity;
  return spent;
}

bool Budget::Allows(const Spent& spent, double more_noise) const {
  const double noise = std::max(spent.noise[0], spent.noise[1]) + more_noise;
  if (noise > most_noise_) return false;
  if (!transceiver_->has_penalties()) return true;
  // The sums are added in another order than a verdict's, and must not pass a table's end for that.
  constexpr double kSlack = 1 - 1e-12;
  const Distortion& sums = spent.distortion;
  return noise <= MostNoise(transceiver_->LeastPenaltyDb({sums.dispersion_ps_nm * kSlack,
                                                          sums.pmd_ps_squared * kSlack,
                                                          sums.pdl_db_squared * kSlack}));
}

bool Budget::IsNoMore(const Spent& a, const Spent& b) const {
  const auto no_more = [&](const PenaltyTable& table, double Distortion::* sum) {
    return table.points.empty() || a.distortion.*sum <= b.distortion.*sum;
  };
  return a.noise[0] <= b.noise[0] && a.noise[1] <= b.noise[1] &&
         no_more(transceiver_->dispersion, &Distortion::dispersion_ps_nm) &&
         no_more(transceiver_->pmd, &Distortion::pmd_ps_squared) &&
         no_more(transceiver_->pdl, &Distortion::pdl_db_squared);
}

bool Budget::Works(std::span<const ArcId> path) const {
  return JudgeBothWays(*estimator_, mode_, path, two_way_).Meets(margin_db_);
}

Verdict JudgeBothWays(const Estimator& estimator, ModeId mode, std::span<const ArcId> path,
                      bool two_way) {
  const Verdict there = estimator.Judge(mode, path);
  if (!two_way) return there;
  constexpr size_t kUsualHops = 32;
  absl::InlinedVector<ArcId, kUsualHops> reversed(path.rbegin(), path.rend());
  for (ArcId& arc : reversed) arc = Reverse(arc);
  const Verdict back = estimator.Judge(mode, reversed);
  return back.IsWorseThan(there) ? back : there;
}

}  // namespace lightpath::quality

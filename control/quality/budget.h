// What a search for a route needs to know of signal quality: a few sums that grow along a path, and
// a test of them that no feasible path fails.
//
// The test is optimistic, by up to about 0.15 dB: it looks at one carrier, and assumes the best
// ROADMs at the ends. So a path that passes it must still be judged by Works.
#pragma once

#include <array>
#include <span>

#include "control/quality/estimator.h"

namespace lightpath::quality {

class Budget {
 public:
  // Of a transparent path so far.
  struct Spent {
    std::array<float, 2> noise{};  // Forwards, and backwards if the signal goes both ways.
    Distortion distortion;         // The lesser of the two directions', link by link.
  };

  // The estimator must outlive it.
  Budget(const Estimator& estimator, ModeId mode, double margin_db, bool two_way);

  Spent Start(NodeId node) const { return {.distortion = estimator_->distortion(node)}; }
  Spent Extend(Spent spent, ArcId arc) const;
  // Whether the path may be part of a feasible one that has at least so much more noise.
  bool Allows(const Spent& spent, double more_noise) const;
  // Whether Allows holds for every extension of `a` for which it holds of `b`.
  bool IsNoMore(const Spent& a, const Spent& b) const;
  // The most noise that any feasible path can have.
  double most_noise() const { return most_noise_; }

  bool Works(std::span<const ArcId> path) const;

 private:
  double MostNoise(double penalty_db) const;

  const Estimator* estimator_;
  const Transceiver* transceiver_;
  const IdVector<ArcId, float>* noise_;
  ModeId mode_;
  double margin_db_;
  bool two_way_;
  double allowed_noise_;  // The noise-to-signal ratio in 0.1 nm, if there is no penalty.
  double end_noise_;
  double most_noise_;
};

// The verdict on the worse direction, if the signal goes both ways.
Verdict JudgeBothWays(const Estimator& estimator, ModeId mode, std::span<const ArcId> path,
                      bool two_way);

}  // namespace lightpath::quality

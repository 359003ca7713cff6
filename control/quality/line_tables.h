// What one line does to each comb. See estimator.h.
#pragma once

#include <cstddef>
#include <vector>

#include "control/quality/propagation.h"

namespace lightpath::quality {

// A path carries only the carriers that all its amplifiers pass. So where their bands differ, a
// comb has several variants, and each has tables of its own.
struct TabledComb {
  Comb comb;
  std::vector<Carriers> variants;  // None is empty.

  friend bool operator==(const TabledComb&, const TabledComb&) = default;
};

// Tables are padded with zeros to a multiple of this, so that they can be added in vector lanes.
inline constexpr size_t kTableBlock = 16;

struct LineTables {
  struct OfComb {
    Carriers passed;        // By the line's amplifiers.
    double launch_mw = 0;   // The target of the ROADM before it.
    double arrival_mw = 0;  // Of the weakest carrier at its end.
    // For each variant, each carrier's w. Empty if the line does not pass all of them.
    std::vector<std::vector<float>> noise;
  };

  Distortion distortion;
  std::vector<OfComb> combs;
};

// Makes the tables of one line after another.
class LineTabulator {
 public:
  // Both must outlive it.
  LineTabulator(const LineSystem& system, const std::vector<TabledComb>& combs);

  // The line must have its target.
  LineTables TablesOf(const Line& line);

 private:
  const LineSystem* system_;
  const std::vector<TabledComb>* combs_;
  std::vector<std::vector<Propagation>> propagations_;  // By comb and variant.
};

// The w of a signal share. It is finite even if nothing is left of the signal.
double NoiseOf(double signal_share);

}  // namespace lightpath::quality

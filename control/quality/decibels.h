#pragma once

#include <cmath>

namespace lightpath::quality {

inline double Linear(double db) { return std::pow(10.0, db / 10); }
inline double Decibels(double ratio) { return 10 * std::log10(ratio); }

// Signal-to-noise ratios are quoted for noise in 0.1 nm, which is this many GHz.
inline constexpr double kReferenceGhz = 12.5;

}  // namespace lightpath::quality

#include "control/simulation/estimate.h"

#include <cmath>
#include <numbers>
#include <numeric>

#include "control/base/check.h"

namespace lightpath::simulation {
namespace {

// The chance that |t| < sqrt(n) tan(angle), by the finite series for whole degrees of freedom
// (Abramowitz and Stegun, 26.7.3 and 26.7.4).
double ChanceWithin(double angle, size_t n) {
  const double cosine = std::cos(angle);
  double term = n % 2 == 0 ? 1 : cosine;
  double sum = 0;
  for (size_t power = n % 2; power + 2 <= n; power += 2) {
    sum += term;
    term *= cosine * cosine * static_cast<double>(power + 1) / static_cast<double>(power + 2);
  }
  return n % 2 == 0 ? std::sin(angle) * sum
                    : (angle + std::sin(angle) * sum) * 2 / std::numbers::pi;
}

}  // namespace

double StudentT95(size_t degrees_of_freedom) {
  constexpr int kBisections = 50;
  double low = 0;
  double high = std::numbers::pi / 2;
  for (int step = 0; step < kBisections; ++step) {
    const double middle = (low + high) / 2;
    (ChanceWithin(middle, degrees_of_freedom) < 0.95 ? low : high) = middle;
  }
  return std::sqrt(static_cast<double>(degrees_of_freedom)) * std::tan(low);
}

Estimate EstimateFrom(std::span<const double> samples) {
  LP_CHECK(!samples.empty());
  const auto count = static_cast<double>(samples.size());
  Estimate estimate{std::accumulate(samples.begin(), samples.end(), 0.0) / count};
  if (samples.size() < 2) return estimate;
  double squares = 0;
  for (const double sample : samples)
    squares += (sample - estimate.mean) * (sample - estimate.mean);
  estimate.deviation = std::sqrt(squares / (count - 1));
  estimate.margin = StudentT95(samples.size() - 1) * estimate.deviation / std::sqrt(count);
  return estimate;
}

}  // namespace lightpath::simulation

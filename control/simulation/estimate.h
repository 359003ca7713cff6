#pragma once

#include <cstddef>
#include <span>

namespace lightpath::simulation {

struct Estimate {
  double mean = 0;
  // These are 0 from a single sample.
  double deviation = 0;  // Of one sample.
  double margin = 0;     // Half the 95% confidence interval of the mean.
};

// From independent samples, of which there must be one at least.
Estimate EstimateFrom(std::span<const double> samples);

// The t that Student's distribution exceeds in size one time in twenty.
double StudentT95(size_t degrees_of_freedom);

}  // namespace lightpath::simulation

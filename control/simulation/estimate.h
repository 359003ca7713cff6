// Means and confidence intervals of simulation results.
#pragma once

#include <cstddef>
#include <span>

namespace lightpath::simulation {

struct Estimate {
  double mean = 0;
  // These are 0 from a single sample.
  double deviation = 0;  // The sample standard deviation.
  double margin = 0;     // Half the 95% confidence interval of the mean.
};

// The samples must be independent, and there must be at least one.
Estimate EstimateFrom(std::span<const double> samples);

// The two-sided 95% critical value of Student's t distribution.
double StudentT95(size_t degrees_of_freedom);

}  // namespace lightpath::simulation

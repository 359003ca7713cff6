#pragma once

#include <cstddef>
#include <vector>

namespace lightpath::quality {

// The light at one point of a path, carrier by carrier. What is neither signal nor amplifier noise
// (ASE) is nonlinear interference (NLI).
struct Light {
  Light(size_t carriers, double each_mw)
      : power_mw(carriers, each_mw), signal_share(carriers, 1), ase_share(carriers, 0) {}

  size_t size() const { return power_mw.size(); }
  void Scale(double factor) {
    for (double& power : power_mw) power *= factor;
  }

  std::vector<double> power_mw;  // Signal and noise together, in the signal's bandwidth.
  std::vector<double> signal_share;
  std::vector<double> ase_share;
};

}  // namespace lightpath::quality

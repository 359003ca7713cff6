// A fibre's loss and its nonlinear interference (NLI), by the closed form of the incoherent
// Gaussian-noise model (Poggiolini et al., "The GN-model of fiber non-linear propagation and its
// applications", 2014). Raman scattering between channels is left out.
//
// A span costs one multiplication for each pair of carriers.
#pragma once

#include <vector>

#include "control/quality/comb.h"
#include "control/quality/light.h"

namespace lightpath::quality {

// For one comb. It keeps what depends only on the type of the last fibre.
class FibreModel {
 public:
  FibreModel(const Comb& comb, Carriers carriers) : comb_(comb), carriers_(carriers) {}

  void Pass(const Fibre& fibre, Light& light);

 private:
  void SetType(const FibreType& type);

  Comb comb_;
  Carriers carriers_;
  std::optional<FibreType> type_;
  double alpha_ = 0;                // The attenuation of power, per metre.
  std::vector<double> efficiency_;  // For each carrier: gamma² alpha / (4 pi beta R²).
  // How much one carrier disturbs another, by how far apart they are. The middle one is for itself.
  std::vector<float> interference_;
  std::vector<float> squares_;
};

}  // namespace lightpath::quality

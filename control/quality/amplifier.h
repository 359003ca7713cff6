// An amplifier's gain, and the noise of its spontaneous emission (ASE). The models are GNPy's.
#pragma once

#include <vector>

#include "control/quality/comb.h"
#include "control/quality/light.h"

namespace lightpath::quality {

// Without ripple. `input_dbm` is the mean input power in each 50 GHz.
double NoiseFigureDb(const AmplifierType& type, double gain_db, double input_dbm);

// One type of amplifier, under one comb.
class AmplifierModel {
 public:
  // The type must outlive it.
  AmplifierModel(const AmplifierType& type, const Comb& comb, Carriers carriers);

  const AmplifierType& type() const { return *type_; }
  void Pass(const Amplifier& amplifier, Light& light) const;

 private:
  // Each carrier's gain over the mean gain, as a ratio; empty if the gain is flat.
  std::vector<double> GainShape(double tilt_db, const Light& input) const;

  const AmplifierType* type_;
  double spacing_ghz_;
  // For each carrier.
  std::vector<double> quantum_noise_mw_;  // h f R, times the ripple of the noise figure.
  std::vector<double> gain_ripple_db_;
  std::vector<double> gain_tilt_;
  double tilt_across_band_ = 0;  // By how much gain_tilt_ rises over the whole band.
};

}  // namespace lightpath::quality

#include "control/quality/fibre.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "control/quality/decibels.h"

namespace lightpath::quality {
namespace {

// The formulas are in SI units.
using std::numbers::pi;
constexpr double kLightSpeed = 299'792'458;
constexpr double kWavelength = 1550e-9;
constexpr double kNonlinearIndex = 2.6e-20;
constexpr double kCoreRadius = 4.2e-6;
// The formula divides by the dispersion, but has a limit at none, which this is close to.
constexpr double kLeastDispersionPsNmKm = 1e-4;
// Carriers are summed in blocks of this many, which the compiler turns into vector instructions.
constexpr size_t kCarriersAtOnce = 16;

// The nonlinear coefficient. The mode's effective area shrinks as the frequency rises.
double Gamma(double frequency, double effective_area) {
  const double inverse_area = 1 / effective_area + std::log(frequency * kWavelength / kLightSpeed) /
                                                       (pi * kCoreRadius * kCoreRadius);
  return 2 * pi * kNonlinearIndex * frequency / kLightSpeed * inverse_area;
}

}  // namespace

void FibreModel::SetType(const FibreType& type) {
  type_ = type;
  const size_t count = carriers_.size();
  const double rate = comb_.baud_gbd * 1e9;
  const double dispersion =
      std::max(std::abs(type.dispersion_ps_nm_km), kLeastDispersionPsNmKm) * 1e-6;
  const double beta = kWavelength * kWavelength * dispersion / (2 * pi * kLightSpeed);
  alpha_ = type.loss_db_per_km * std::numbers::ln10 / 1e4;
  const double q = pi * pi * beta * rate / alpha_;

  efficiency_.resize(count);
  interference_.assign(2 * count + kCarriersAtOnce, 0);
  for (size_t i = 0; i < count; ++i) {
    const double gamma = Gamma(comb_.CentreHz(carriers_.first + static_cast<int>(i)),
                               type.effective_area_um2 * 1e-12);
    efficiency_[i] = gamma * gamma * alpha_ / (4 * pi * beta * rate * rate);

    // Self-phase modulation at no distance, and cross-phase modulation at any other.
    const double weight = i == 0 ? 16.0 / 27 : 32.0 / 27;
    const double distance = 1e6 * static_cast<double>(i * comb_.spacing_mhz);
    interference_[count + i] = interference_[count - i] = static_cast<float>(
        weight * (std::asinh(q * (distance + rate / 2)) - std::asinh(q * (distance - rate / 2))));
  }
}

void FibreModel::Pass(const Fibre& fibre, Light& light) {
  if (type_ != fibre.type) SetType(fibre.type);
  const size_t count = light.size();
  light.Scale(Linear(-fibre.input_loss_db));

  const double transmission = std::exp(-alpha_ * fibre.length_km * 1e3);
  const double effective_length = (1 - transmission) / alpha_;
  constexpr double kWattsSquaredPerMwSquared = 1e-6;
  squares_.resize(count);
  for (size_t j = 0; j < count; ++j)
    squares_[j] = static_cast<float>(light.power_mw[j] * light.power_mw[j]);
  for (size_t block = 0; block < count; block += kCarriersAtOnce) {
    std::array<float, kCarriersAtOnce> sums{};
    for (size_t j = 0; j < count; ++j) {
      const float* from_j = &interference_[count + block - j];
#pragma GCC unroll 16
      for (size_t i = 0; i < kCarriersAtOnce; ++i) sums[i] += squares_[j] * from_j[i];
    }
    for (size_t i = block; i < std::min(block + kCarriersAtOnce, count); ++i) {
      // This share of the carrier's power turns into interference.
      const double share = efficiency_[i] * effective_length * effective_length * sums[i - block] *
                           kWattsSquaredPerMwSquared;
      const double kept = std::max(1 - share, 0.0);
      light.signal_share[i] *= kept;
      light.ase_share[i] *= kept;
    }
  }
  light.Scale(transmission * Linear(-fibre.output_loss_db));
}

}  // namespace lightpath::quality

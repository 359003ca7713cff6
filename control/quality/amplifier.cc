#include "control/quality/amplifier.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include "control/quality/decibels.h"

namespace lightpath::quality {
namespace {

constexpr double kPlanck = 6.62607015e-34;
// A noise figure of 0 dB gives an input of 0 dBm this OSNR, in 0.1 nm at 1550 nm.
constexpr double kQuantumOsnrDb = 58;

double Polynomial(const std::vector<double>& coefficients, double x) {
  double value = 0;
  for (const double coefficient : coefficients) value = value * x + coefficient;
  return value;
}

// Between two stages, an attenuator takes up the gain that is not wanted. The second stage's noise
// then counts for more.
double VariableGainNoiseFigureDb(const GainStage& stage, double gain_db, double unused_gain_db) {
  const double at_max_gain = Linear(-stage.max_gain_db);
  const double at_min_gain = Linear(stage.max_gain_db - 2 * stage.min_gain_db);
  const double second_stage =
      (Linear(stage.noise_figure_at_min_gain_db) - Linear(stage.noise_figure_db)) /
      (at_min_gain - at_max_gain);
  return Decibels(Linear(stage.noise_figure_db) +
                  second_stage * (Linear(unused_gain_db - gain_db) - at_max_gain));
}

double StageNoiseFigureDb(const GainStage& stage, double wanted_gain_db, double input_dbm) {
  // Below its lowest gain, its input is attenuated.
  const double gain_db = std::max(wanted_gain_db, stage.min_gain_db);
  const double padding_db = gain_db - wanted_gain_db;
  const double unused_gain_db = std::max(stage.max_gain_db - gain_db, 0.0);
  // OpenROADM specifies the OSNR that an amplifier leaves, as a function of its input.
  const auto leaving_osnr = [&](double osnr_db) {
    return padding_db + input_dbm + kQuantumOsnrDb - osnr_db;
  };
  switch (stage.model) {
    case NoiseModel::kFixed:
      return padding_db + stage.noise_figure_db;
    case NoiseModel::kVariableGain:
      return padding_db + VariableGainNoiseFigureDb(stage, gain_db, unused_gain_db);
    case NoiseModel::kPolynomial:
      return padding_db + Polynomial(stage.coefficients, -unused_gain_db);
    case NoiseModel::kOpenRoadm:
      return leaving_osnr(Polynomial(stage.coefficients, input_dbm));
    case NoiseModel::kOpenRoadmPreamp:
      return leaving_osnr(std::min((4 * input_dbm + 275) / 7, 33.0));
    case NoiseModel::kNoiseless:
      break;
  }
  return -std::numeric_limits<double>::infinity();
}

// The table's value at a position from 0 to 1. An empty table is all 0.
double Interpolate(const std::vector<double>& table, double position) {
  if (table.empty()) return 0;
  const double at = std::clamp(position, 0.0, 1.0) * static_cast<double>(table.size() - 1);
  const auto below = static_cast<size_t>(at);
  return std::lerp(table[below], table[std::min(below + 1, table.size() - 1)],
                   at - static_cast<double>(below));
}

// The least-squares slope, from one value to the next.
double Slope(const std::vector<double>& values) {
  const double middle = static_cast<double>(values.size() - 1) / 2;
  double covariance = 0;
  double variance = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    const double x = static_cast<double>(i) - middle;
    covariance += x * values[i];
    variance += x * x;
  }
  return variance > 0 ? covariance / variance : 0;
}

double Total(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

}  // namespace

double NoiseFigureDb(const AmplifierType& type, double gain_db, double input_dbm) {
  if (!type.second) return StageNoiseFigureDb(type.first, gain_db, input_dbm);
  // Friis's formula.
  const double first_gain_db = type.first.max_gain_db;
  return Decibels(
      Linear(StageNoiseFigureDb(type.first, first_gain_db, input_dbm)) +
      Linear(StageNoiseFigureDb(*type.second, gain_db - first_gain_db, input_dbm) - first_gain_db));
}

AmplifierModel::AmplifierModel(const AmplifierType& type, const Comb& comb, Carriers carriers)
    : type_(&type), spacing_ghz_(static_cast<double>(comb.spacing_mhz) / 1e3) {
  // Without a measured table, the highest frequency's gain changes 2.7 times as much as the
  // lowest's, as in a typical erbium-doped amplifier.
  const std::vector<double> tilt = type.gain_tilt.empty() ? std::vector{1.0, 2.7} : type.gain_tilt;
  const Band band = type.band.value_or(comb.range);
  const double lower_hz = 1e6 * static_cast<double>(band.lower_mhz);
  const double width_hz = 1e6 * static_cast<double>(band.upper_mhz - band.lower_mhz);
  for (int carrier = carriers.first; carrier <= carriers.last; ++carrier) {
    const double frequency = comb.CentreHz(carrier);
    const double position = (frequency - lower_hz) / width_hz;
    quantum_noise_mw_.push_back(1e3 * kPlanck * frequency * comb.baud_gbd * 1e9 *
                                Linear(Interpolate(type.noise_ripple_db, position)));
    gain_ripple_db_.push_back(Interpolate(type.gain_ripple_db, position));
    gain_tilt_.push_back(Interpolate(tilt, position));
  }
  tilt_across_band_ = Slope(gain_tilt_) * width_hz / (spacing_ghz_ * 1e9);
}

std::vector<double> AmplifierModel::GainShape(double tilt_db, const Light& input) const {
  const double tilting = tilt_across_band_ == 0 ? 0 : -tilt_db / tilt_across_band_;
  const auto is_zero = [](double ripple) { return ripple == 0; };
  if (tilting == 0 && std::ranges::all_of(gain_ripple_db_, is_zero)) return {};

  std::vector<double> shape(input.size());
  for (size_t i = 0; i < shape.size(); ++i)
    shape[i] = Linear(gain_ripple_db_[i] + tilting * gain_tilt_[i]);
  const double mean = Total(shape) / static_cast<double>(shape.size());
  for (double& gain : shape) gain /= mean;
  constexpr double kFlatWithinDb = 0.05;
  const auto [lowest, highest] = std::ranges::minmax(shape);
  if (Decibels(highest / lowest) <= kFlatWithinDb) return shape;

  // The amplifier holds its total gain by changing its pump, which tilts the gain further. Newton's
  // method finds that change, which is small.
  constexpr int kNewtonSteps = 3;
  const double total_mw = Total(input.power_mw);
  for (int step = 0; step < kNewtonSteps; ++step) {
    double output_mw = 0;
    double derivative = 0;
    for (size_t i = 0; i < shape.size(); ++i) {
      output_mw += input.power_mw[i] * shape[i];
      derivative += input.power_mw[i] * shape[i] * gain_tilt_[i];
    }
    if (!(derivative > 0)) break;
    const double change = (total_mw - output_mw) / derivative;
    for (size_t i = 0; i < shape.size(); ++i) shape[i] *= std::exp(change * gain_tilt_[i]);
  }
  return shape;
}

void AmplifierModel::Pass(const Amplifier& amplifier, Light& light) const {
  const double total_mw = Total(light.power_mw);
  // It saturates at its highest output power.
  const double gain_db = std::min(amplifier.gain_db, type_->max_power_dbm - Decibels(total_mw));
  const double in_50_ghz_dbm =
      Decibels(total_mw / static_cast<double>(light.size()) * 50 / spacing_ghz_);
  const double noise_figure = Linear(NoiseFigureDb(*type_, gain_db, in_50_ghz_dbm));
  const double gain = Linear(gain_db - amplifier.output_loss_db);
  const std::vector<double> shape = GainShape(amplifier.tilt_db, light);
  for (size_t i = 0; i < light.size(); ++i) {
    // The noise is referred to the input, so it is amplified too.
    const double noise_mw = quantum_noise_mw_[i] * noise_figure;
    const double with_noise_mw = light.power_mw[i] + noise_mw;
    const double diluted = light.power_mw[i] / with_noise_mw;
    light.signal_share[i] *= diluted;
    light.ase_share[i] = light.ase_share[i] * diluted + (1 - diluted);
    light.power_mw[i] = with_noise_mw * gain * (shape.empty() ? 1 : shape[i]);
  }
}

}  // namespace lightpath::quality

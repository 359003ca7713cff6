// The parts of an optical line system, as plain values. Each name ends in its unit.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "lightpath/device.h"

namespace lightpath::quality {

// The defaults are those of standard single-mode fibre at 1550 nm.
struct FibreType {
  std::string name = "SSMF";
  double loss_db_per_km = 0.2;
  double dispersion_ps_nm_km = 16.7;
  double effective_area_um2 = 83;
  double pmd_ps_sqrt_km = 0.04;

  friend bool operator==(const FibreType&, const FibreType&) = default;
};

// How an amplifier's noise figure depends on its gain or its input power. See NoiseFigureDb.
enum class NoiseModel : uint8_t {
  kFixed,
  kVariableGain,
  kPolynomial,
  kOpenRoadm,
  kOpenRoadmPreamp,
  kNoiseless,
};

struct GainStage {
  NoiseModel model = NoiseModel::kFixed;
  double min_gain_db = 0;
  double max_gain_db = 35;
  double noise_figure_db = 5.5;  // For kVariableGain, at the highest gain.
  double noise_figure_at_min_gain_db = 0;
  std::vector<double> coefficients;  // Of a polynomial, the highest power first.

  friend bool operator==(const GainStage&, const GainStage&) = default;
};

struct AmplifierType {
  std::string name = "EDFA";
  GainStage first;
  // In a dual-stage amplifier the first stage runs at its highest gain, and this gives the rest.
  std::optional<GainStage> second;
  double max_power_dbm = 23;  // Of all channels together.
  double pmd_ps = 0;
  double pdl_db = 0;
  // Absent if it amplifies every frequency. The three tables are spread evenly over it.
  std::optional<Band> band;
  std::vector<double> gain_ripple_db;
  std::vector<double> noise_ripple_db;
  // The dynamic gain tilt: how much each frequency's gain changes, relative to the others'.
  std::vector<double> gain_tilt;

  double max_gain_db() const { return first.max_gain_db + (second ? second->max_gain_db : 0); }
  friend bool operator==(const AmplifierType&, const AmplifierType&) = default;
};

struct Fibre {
  FibreType type;
  double length_km = 0;
  double input_loss_db = 0;  // Connectors and attenuators.
  double output_loss_db = 0;

  double loss_db() const {
    return input_loss_db + length_km * type.loss_db_per_km + output_loss_db;
  }
  friend bool operator==(const Fibre&, const Fibre&) = default;
};

struct Amplifier {
  std::string type;
  double gain_db = 0;
  double tilt_db = 0;  // How much more gain the lowest frequency of its band has than the highest.
  double output_loss_db = 0;

  friend bool operator==(const Amplifier&, const Amplifier&) = default;
};

// A splice, a patch panel or any other passive loss.
struct Attenuator {
  double loss_db = 0;

  friend bool operator==(Attenuator, Attenuator) = default;
};

struct Element {
  std::string name;  // May be empty.
  std::variant<Fibre, Amplifier, Attenuator> part;

  friend bool operator==(const Element&, const Element&) = default;
};

// The power to which a ROADM attenuates each channel that leaves it.
struct PowerTarget {
  enum class Unit : uint8_t { kDbm, kMwPerGbd, kMwPerGhzOfSlot };

  Unit unit = Unit::kMwPerGhzOfSlot;
  double value = 0.0002;  // -20 dBm in 50 GHz.

  friend bool operator==(PowerTarget, PowerTarget) = default;
};

struct Roadm {
  PowerTarget target;
  double add_drop_osnr_db = 38;  // Of the add and the drop together, in 0.1 nm.
  double pmd_ps = 0;
  double pdl_db = 0;

  friend bool operator==(const Roadm&, const Roadm&) = default;
};

// One direction of a link: all that lies between two ROADMs.
struct Line {
  std::optional<PowerTarget> target;  // In place of that of the ROADM which it leaves.
  std::vector<Element> elements;

  friend bool operator==(const Line&, const Line&) = default;
};

}  // namespace lightpath::quality

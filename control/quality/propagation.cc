#include "control/quality/propagation.h"

#include <algorithm>

#include "control/quality/decibels.h"

namespace lightpath::quality {

void Propagation::Equalise(PowerTarget target, Light& light) const {
  const double target_mw = comb_.PowerMw(target);
  for (double& power : light.power_mw) power = std::min(power, target_mw);
}

const AmplifierModel& Propagation::ModelOf(const std::string& type) {
  const AmplifierType& wanted = *system_->FindAmplifierType(type);
  for (const AmplifierModel& model : amplifiers_) {
    if (&model.type() == &wanted) return model;
  }
  return amplifiers_.emplace_back(wanted, comb_, carriers_);
}

void Propagation::Pass(const Element& element, Light& light) {
  if (const auto* fibre = std::get_if<Fibre>(&element.part)) {
    fibres_.Pass(*fibre, light);
  } else if (const auto* amplifier = std::get_if<Amplifier>(&element.part)) {
    ModelOf(amplifier->type).Pass(*amplifier, light);
  } else {
    light.Scale(Linear(-std::get<Attenuator>(element.part).loss_db));
  }
}

Distortion DistortionOf(const LineSystem& system, const Line& line) {
  Distortion sum;
  for (const Element& element : line.elements) {
    if (const auto* fibre = std::get_if<Fibre>(&element.part)) {
      const double pmd = fibre->type.pmd_ps_sqrt_km;
      sum.Add({fibre->type.dispersion_ps_nm_km * fibre->length_km, pmd * pmd * fibre->length_km});
    } else if (const auto* amplifier = std::get_if<Amplifier>(&element.part)) {
      const AmplifierType& type = *system.FindAmplifierType(amplifier->type);
      sum.Add({0, type.pmd_ps * type.pmd_ps, type.pdl_db * type.pdl_db});
    }
  }
  return sum;
}

}  // namespace lightpath::quality

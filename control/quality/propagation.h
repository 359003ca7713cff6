// Carries a comb through a line, one element after another.
#pragma once

#include <vector>

#include "control/quality/amplifier.h"
#include "control/quality/fibre.h"
#include "control/quality/line_system.h"
#include "control/quality/transceiver.h"

namespace lightpath::quality {

class Propagation {
 public:
  // The system must outlive it. There must be at least one carrier.
  Propagation(const LineSystem& system, const Comb& comb, Carriers carriers)
      : system_(&system), comb_(comb), carriers_(carriers), fibres_(comb, carriers) {}

  // What a ROADM does. It can only attenuate.
  void Equalise(PowerTarget target, Light& light) const;
  void Pass(const Element& element, Light& light);

 private:
  const AmplifierModel& ModelOf(const std::string& type);

  const LineSystem* system_;
  Comb comb_;
  Carriers carriers_;
  FibreModel fibres_;
  std::vector<AmplifierModel> amplifiers_;
};

Distortion DistortionOf(const LineSystem& system, const Line& line);
inline Distortion DistortionOf(const Roadm& roadm) {
  return {0, roadm.pmd_ps * roadm.pmd_ps, roadm.pdl_db * roadm.pdl_db};
}

}  // namespace lightpath::quality

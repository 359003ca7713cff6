// GNPy's auto-design of one line: it splits long fibres, inserts amplifiers, pads short spans, and
// chooses each amplifier's type and gain.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <absl/status/status.h>

#include "config/gnpy_equipment.h"

namespace lightpath {

// A line as a GNPy network gives it.
struct GnpyLine {
  struct Element {
    quality::Element element;  // An amplifier's type is empty until it is chosen.
    double attenuator_db = 0;  // A fibre's att_in, which its input loss includes.
    // What the file gives of an amplifier.
    std::optional<double> gain_db;
    std::optional<double> power_offset_db;
    std::optional<double> output_loss_db;
  };
  struct End {
    std::string name;
    bool is_roadm = true;  // Or else a transceiver.
    // The types that the amplifier next to it may have. If empty, those allowed for design.
    std::vector<std::string> amplifier_types;
  };

  End from;
  End to;
  std::vector<Element> elements;
};

// The first step. The elements that it adds are named as in GNPy.
absl::Status AddMissingElements(const GnpyEquipment::Rules& rules, GnpyLine& line);
// The second. A line that GNPy has designed and saved has its end-of-life loss already.
enum class EndOfLife : bool { kAdd, kIncluded };
absl::Status SetAmplifiers(const GnpyEquipment& equipment, quality::PowerTarget launch,
                           EndOfLife end_of_life, GnpyLine& line);

}  // namespace lightpath

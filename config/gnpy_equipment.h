// GNPy's equipment library.
#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <vector>

#include <absl/status/statusor.h>

#include "config/document.h"
#include "control/network/equipment.h"
#include "control/quality/line_system.h"

namespace lightpath {

struct GnpyEquipment {
  struct Amplifier {
    quality::AmplifierType type;
    // Stock libraries list types that are not modelled, so a mistake counts only if it is used.
    absl::Status status;
    bool has_measured_tilt = false;
    // For auto-design.
    double min_gain_db = 0;
    bool allowed_for_design = false;
    bool raman = false;
    bool automatic_attenuator = false;
  };
  // Its Span entry.
  struct Rules {
    bool power_mode = true;
    std::array<double, 3> power_offsets_db{};  // The least, the most and the step.
    double max_length_km = 150;
    double padding_db = 10;
    double end_of_life_db = 0;
    double input_connector_db = 0;
    double output_connector_db = 0;
    double extended_gain_db = 2.5;
    double max_raman_loss_db_per_km = 0.25;
  };

  // Null if there is none of that name.
  const Amplifier* FindAmplifier(const std::string& name) const;
  const Value* FindFibre(const std::string& name) const;
  const Value* FindRoadm(const std::string& name) const;

  Value library;
  Rules rules;
  std::vector<Amplifier> amplifiers;
  // With the margin, the powers and the reference load. The network's reader adds the types.
  quality::LineSystem system;
  std::vector<Mode> modes;  // Named TYPE/FORMAT, and as wide as their min_spacing.
  std::vector<std::string> warnings;
};

// It also reads the amplifiers' files, from the same folder. Errors start with the file's name.
absl::StatusOr<GnpyEquipment> ReadGnpyEquipment(const std::filesystem::path& file);
// With an empty folder, no file is read.
absl::StatusOr<GnpyEquipment> ParseGnpyEquipment(const std::string& text,
                                                 const std::filesystem::path& folder);

}  // namespace lightpath

// A network's line system as people describe it, and the lines that follow from that.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <absl/status/status.h>

#include "control/quality/comb.h"
#include "control/quality/elements.h"

namespace lightpath::quality {

inline constexpr size_t kMaxTypes = 1024;        // Of fibre, and of amplifier.
inline constexpr size_t kMaxElements = 500'000;  // In all the lines of a network.

struct LineSystem {
  double margin_db = 2;  // Added to every mode's required OSNR.
  double transmit_power_dbm = 0;
  Roadm roadm;
  // The first of each list is the default.
  std::vector<FibreType> fibre_types{FibreType()};
  std::vector<AmplifierType> amplifier_types{AmplifierType()};

  // For the lines that are not given element by element.
  double power_dbm = 0;  // Into each span, for one carrier of the reference comb.
  double max_span_km = 100;
  double connector_loss_db = 0.5;  // At each end of a span.

  // The load under which a route without a mode is judged. An empty range stands for the grid's.
  Comb reference;
  double reference_osnr_db = 40;  // Of its transmitters.

  // Null if there is none of that name. An empty name gives the default.
  const FibreType* FindFibreType(const std::string& name) const;
  const AmplifierType* FindAmplifierType(const std::string& name) const;

  friend bool operator==(const LineSystem&, const LineSystem&) = default;
};

// A fibre pair between two amplifier sites.
struct Span {
  double length_km = 0;
  std::optional<double> loss_db;  // As measured, with the connectors.
  std::string fibre;              // The types; empty for the default.
  std::string amplifier;          // The one after it, in each direction.

  friend bool operator==(const Span&, const Span&) = default;
};

// A link has one of these two lists, or else equal spans of the default types.
struct LinkOptics {
  std::vector<Span> spans;  // From end a to end b.
  std::vector<Line> lines;  // None, or the one from a to b and then the one back.

  bool empty() const { return spans.empty() && lines.empty(); }
  // Of its spans, or of the fibres of its longer line.
  double LengthKm() const;
  void SwapEnds();
  friend bool operator==(const LinkOptics&, const LinkOptics&) = default;
};

enum class Direction : uint8_t { kAToB, kBToA };

// One direction of a link, with its target set. Nothing if neither its optics nor its length are
// known. Spans get a booster before the first, and an amplifier after each. Each amplifier brings
// the power back to power_dbm, as far as its highest gain allows.
std::optional<Line> LineOf(const LineSystem& system, const LinkOptics& optics, double length_km,
                           const Roadm& from, Direction direction);
// How many elements that gives in both directions together.
size_t CountElements(const LineSystem& system, const LinkOptics& optics, double length_km);

// The frequencies that all of the link's amplifiers pass.
Band BandOf(const LineSystem& system, const LinkOptics& optics);
Band BandOf(const LineSystem& system, const Line& line);

}  // namespace lightpath::quality

#include "control/quality/line_system.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "control/quality/decibels.h"

namespace lightpath::quality {
namespace {

template <class Type>
const Type* FindType(const std::vector<Type>& types, const std::string& name) {
  const auto found = name.empty() ? types.begin() : std::ranges::find(types, name, &Type::name);
  return found == types.end() ? nullptr : &*found;
}

size_t DefaultSpanCount(const LineSystem& system, double length_km) {
  return static_cast<size_t>(std::ceil(length_km / system.max_span_km));
}

Fibre FibreOf(const LineSystem& system, const Span& span) {
  Fibre fibre{*system.FindFibreType(span.fibre), span.length_km, system.connector_loss_db,
              system.connector_loss_db};
  if (!span.loss_db) return fibre;
  // A measured loss is spread along the fibre, as that of splices and ageing is.
  fibre.input_loss_db = fibre.output_loss_db =
      std::min(system.connector_loss_db, *span.loss_db / 4);
  fibre.type.loss_db_per_km = (*span.loss_db - 2 * fibre.input_loss_db) / span.length_km;
  return fibre;
}

void Narrow(Band& band, Band passed) {
  band.lower_mhz = std::max(band.lower_mhz, passed.lower_mhz);
  band.upper_mhz = std::max(band.lower_mhz, std::min(band.upper_mhz, passed.upper_mhz));
}

void NarrowTo(const LineSystem& system, const std::string& amplifier_type, Band& band) {
  Narrow(band, system.FindAmplifierType(amplifier_type)->band.value_or(kAllSpectrum));
}

}  // namespace

const FibreType* LineSystem::FindFibreType(const std::string& name) const {
  return FindType(fibre_types, name);
}

const AmplifierType* LineSystem::FindAmplifierType(const std::string& name) const {
  return FindType(amplifier_types, name);
}

double LinkOptics::LengthKm() const {
  double longest = 0;
  for (const Span& span : spans) longest += span.length_km;
  for (const Line& line : lines) {
    double km = 0;
    for (const Element& element : line.elements) {
      if (const auto* fibre = std::get_if<Fibre>(&element.part)) km += fibre->length_km;
    }
    longest = std::max(longest, km);
  }
  return longest;
}

void LinkOptics::SwapEnds() {
  std::ranges::reverse(spans);
  std::ranges::reverse(lines);
}

std::optional<Line> LineOf(const LineSystem& system, const LinkOptics& optics, double length_km,
                           const Roadm& from, Direction direction) {
  if (!optics.lines.empty()) {
    Line line = optics.lines[static_cast<size_t>(direction)];
    line.target = line.target.value_or(from.target);
    return line;
  }
  std::vector<Span> spans = optics.spans;
  if (spans.empty()) {
    const size_t count = DefaultSpanCount(system, length_km);
    if (count == 0) return std::nullopt;
    spans.assign(count, {length_km / static_cast<double>(count)});
  }
  if (direction == Direction::kBToA) std::ranges::reverse(spans);

  Line line{from.target};
  double power_dbm = Decibels(system.reference.PowerMw(from.target));
  const auto amplify = [&](const std::string& name) {
    const AmplifierType& type = *system.FindAmplifierType(name);
    const double gain_db = std::min(system.power_dbm - power_dbm, type.max_gain_db());
    line.elements.push_back({.part = Amplifier{type.name, gain_db}});
    power_dbm += gain_db;
  };
  amplify("");
  for (const Span& span : spans) {
    Fibre fibre = FibreOf(system, span);
    power_dbm -= fibre.loss_db();
    line.elements.push_back({.part = std::move(fibre)});
    amplify(span.amplifier);
  }
  return line;
}

size_t CountElements(const LineSystem& system, const LinkOptics& optics, double length_km) {
  if (!optics.lines.empty())
    return optics.lines[0].elements.size() + optics.lines[1].elements.size();
  const size_t spans =
      optics.spans.empty() ? DefaultSpanCount(system, length_km) : optics.spans.size();
  return 2 * (2 * spans + 1);
}

Band BandOf(const LineSystem& system, const Line& line) {
  Band band = kAllSpectrum;
  for (const Element& element : line.elements) {
    if (const auto* amplifier = std::get_if<Amplifier>(&element.part))
      NarrowTo(system, amplifier->type, band);
  }
  return band;
}

Band BandOf(const LineSystem& system, const LinkOptics& optics) {
  Band band = kAllSpectrum;
  if (optics.lines.empty()) NarrowTo(system, "", band);
  for (const Span& span : optics.spans) NarrowTo(system, span.amplifier, band);
  for (const Line& line : optics.lines) Narrow(band, BandOf(system, line));
  return band;
}

}  // namespace lightpath::quality

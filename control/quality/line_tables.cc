#include "control/quality/line_tables.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace lightpath::quality {

double NoiseOf(double signal_share) {
  constexpr double kLeastShare = 1e-12;
  // A share that is not a number comes from light that was lost altogether.
  return -std::log(signal_share > kLeastShare ? signal_share : kLeastShare);
}

LineTabulator::LineTabulator(const LineSystem& system, const std::vector<TabledComb>& combs)
    : system_(&system), combs_(&combs) {
  for (const auto& [comb, variants] : combs) {
    propagations_.emplace_back();
    for (const Carriers carriers : variants)
      propagations_.back().emplace_back(system, comb, carriers);
  }
}

LineTables LineTabulator::TablesOf(const Line& line) {
  LineTables tables{DistortionOf(*system_, line)};
  const Band band = BandOf(*system_, line);
  for (size_t index = 0; index < combs_->size(); ++index) {
    const auto& [comb, variants] = (*combs_)[index];
    LineTables::OfComb& table = tables.combs.emplace_back();
    table.passed = comb.Within(band);
    table.launch_mw = comb.PowerMw(line.target.value());
    table.arrival_mw = std::numeric_limits<double>::infinity();
    table.noise.resize(variants.size());
    for (size_t variant = 0; variant < variants.size(); ++variant) {
      if (variants[variant].Within(table.passed) != variants[variant]) continue;
      Light light(variants[variant].size(), table.launch_mw);
      for (const Element& element : line.elements)
        propagations_[index][variant].Pass(element, light);
      table.arrival_mw = std::min(table.arrival_mw, std::ranges::min(light.power_mw));
      std::vector<float>& noise = table.noise[variant];
      noise.resize((light.size() + kTableBlock - 1) / kTableBlock * kTableBlock);
      for (size_t i = 0; i < light.size(); ++i)
        noise[i] = static_cast<float>(NoiseOf(light.signal_share[i]));
    }
  }
  return tables;
}

}  // namespace lightpath::quality

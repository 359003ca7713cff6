#include "control/quality/estimator.h"

#include <algorithm>
#include <array>
#include <cmath>

#include <absl/container/inlined_vector.h>

#include "control/quality/decibels.h"

namespace lightpath::quality {
namespace {

// A path's signal-to-noise ratio in 0.1 nm. `line_noise` is the noise-to-signal ratio of its lines
// in the signal's bandwidth, and `end_noise` that of its ends in 0.1 nm.
double SnrDb(double line_noise, double end_noise, double baud_gbd) {
  return -Decibels(line_noise * kReferenceGhz / baud_gbd + end_noise);
}

double WorstNoise(const Light& light) {
  double worst = 0;
  for (const double share : light.signal_share) worst = std::max(worst, NoiseOf(share));
  return worst;
}

}  // namespace

NodeId Estimator::Tail(ArcId arc) const {
  const Link& link = input_.links[LinkOf(arc)];
  return arc == ForwardArc(LinkOf(arc)) ? link.a : link.b;
}

std::optional<Line> Estimator::LineAt(ArcId arc) const {
  const Link& link = input_.links[LinkOf(arc)];
  if (!link.a.valid()) return std::nullopt;
  return LineOf(system(), link.optics, link.length_km, input_.roadms[Tail(arc)],
                arc == ForwardArc(LinkOf(arc)) ? Direction::kAToB : Direction::kBToA);
}

bool Estimator::IsAsRobust(ModeId a, ModeId b) const {
  const Transceiver& ours = transceiver(a);
  const Transceiver& theirs = transceiver(b);
  return comb_of_[a] == comb_of_[b] && ours.required_osnr_db <= theirs.required_osnr_db &&
         ours.transmit_osnr_db >= theirs.transmit_osnr_db &&
         ours.dispersion.IsNoWorseThan(theirs.dispersion) && ours.pmd.IsNoWorseThan(theirs.pmd) &&
         ours.pdl.IsNoWorseThan(theirs.pdl);
}

std::optional<double> Estimator::NoiseByTables(size_t comb, std::span<const ArcId> path) const {
  constexpr size_t kUsualHops = 32;
  absl::InlinedVector<const LineTables::OfComb*, kUsualHops> lines;
  Carriers carriers = combs_[comb].comb.all();
  double power_mw = transmit_power_mw_;
  for (const ArcId arc : path) {
    const LineTables::OfComb& line = tables_[arc]->combs[comb];
    // Rounding may leave a power a hair below a target that it was designed to meet.
    if (!(power_mw >= line.launch_mw * (1 - 1e-6))) return std::nullopt;
    power_mw = line.arrival_mw;
    carriers = carriers.Within(line.passed);
    lines.push_back(&line);
  }
  const std::vector<Carriers>& variants = combs_[comb].variants;
  const auto variant =
      static_cast<size_t>(std::ranges::find(variants, carriers) - variants.begin());
  if (variant == variants.size()) return std::nullopt;

  std::array<float, kTableBlock> worst{};
  for (size_t block = 0; block < carriers.size(); block += kTableBlock) {
    std::array<float, kTableBlock> sums{};
    for (const LineTables::OfComb* line : lines) {
      const float* noise = &line->noise[variant][block];
#pragma GCC unroll 16
      for (size_t i = 0; i < kTableBlock; ++i) sums[i] += noise[i];
    }
    for (size_t i = 0; i < kTableBlock; ++i) worst[i] = std::max(worst[i], sums[i]);
  }
  return std::ranges::max(worst);
}

std::optional<Light> Estimator::Follow(const Comb& comb, std::span<const ArcId> path,
                                       Visit visit) const {
  std::vector<Line> lines;
  Carriers carriers = comb.all();
  for (const ArcId arc : path) {
    std::optional<Line> line = LineAt(arc);
    if (!line) return std::nullopt;
    carriers = carriers.Within(comb.Within(BandOf(system(), *line)));
    lines.push_back(*std::move(line));
  }
  if (carriers.size() == 0) return std::nullopt;
  Propagation propagation(system(), comb, carriers);
  Light light(carriers.size(), transmit_power_mw_);
  for (size_t i = 0; i < path.size(); ++i) {
    propagation.Equalise(lines[i].target.value(), light);
    visit(path[i], nullptr, light);
    for (const Element& element : lines[i].elements) {
      propagation.Pass(element, light);
      visit(path[i], &element, light);
    }
  }
  return light;
}

Distortion Estimator::DistortionAlong(std::span<const ArcId> path) const {
  Distortion sum = distortion(Tail(path.front()));
  for (const ArcId arc : path) {
    sum.Add(distortions_[arc]);
    sum.Add(distortion(Tail(Reverse(arc))));
  }
  return sum;
}

double Estimator::EndNoise(double transmit_noise, std::span<const ArcId> path) const {
  return transmit_noise + end_noise_[Tail(path.front())] + end_noise_[Tail(Reverse(path.back()))];
}

Verdict Estimator::Judge(ModeId mode, std::span<const ArcId> path) const {
  const auto& [comb, receiver] = *input_.modes[mode];
  Verdict verdict{.required_db = receiver.required_osnr_db + system().margin_db};
  if (std::ranges::any_of(path, [&](ArcId arc) { return !tables_[arc]; })) return verdict;
  std::optional<double> noise = NoiseByTables(comb_of_[mode], path);
  if (!noise) {
    const std::optional<Light> light =
        Follow(comb, path, [](ArcId, const Element*, const Light&) {});
    if (!light) return verdict;
    noise = WorstNoise(*light);
  }
  verdict.gsnr_db = SnrDb(std::expm1(*noise), EndNoise(transmit_noise_[mode], path), comb.baud_gbd);
  if (receiver.has_penalties()) verdict.penalty_db = receiver.PenaltyDb(DistortionAlong(path));
  verdict.margin_db =
      std::round(100 * (verdict.gsnr_db - verdict.penalty_db)) / 100 - verdict.required_db;
  return verdict;
}

Report Estimator::Explain(ModeId mode, std::span<const ArcId> path) const {
  const Comb& comb = mode.valid() ? input_.modes[mode]->comb : system().reference;
  Report report{.baud_gbd = comb.baud_gbd};
  if (mode.valid()) report.verdict = Judge(mode, path);
  double km = 0;
  const std::optional<Light> light =
      Follow(comb, path, [&](ArcId arc, const Element* element, const Light& now) {
        if (const auto* fibre = element != nullptr ? std::get_if<Fibre>(&element->part) : nullptr)
          km += fibre->length_km;
        const size_t middle = now.size() / 2;
        const double signal = now.signal_share[middle];
        const double ase = now.ase_share[middle];
        const auto dbm = [&](double share) {
          // What is left of 1 after two shares that add up to it is only rounding.
          return share > 1e-14 ? Decibels(now.power_mw[middle] * share) : -kInfinity;
        };
        report.points.push_back({arc, element != nullptr ? std::optional(*element) : std::nullopt,
                                 km, dbm(signal), dbm(ase), dbm(1 - signal - ase)});
      });
  if (!light) return report;

  const double end_noise =
      EndNoise(mode.valid() ? transmit_noise_[mode] : Linear(-system().reference_osnr_db), path);
  report.distortion = DistortionAlong(path);
  report.carriers = light->size();
  report.verdict.gsnr_db = SnrDb(std::expm1(WorstNoise(*light)), end_noise, comb.baud_gbd);
  report.mean_gsnr_db = report.mean_osnr_db = 0;
  const auto count = static_cast<double>(light->size());
  for (size_t i = 0; i < light->size(); ++i) {
    const double noise = NoiseOf(light->signal_share[i]);
    report.mean_gsnr_db += SnrDb(std::expm1(noise), end_noise, comb.baud_gbd) / count;
    report.mean_osnr_db +=
        SnrDb(light->ase_share[i] * std::exp(noise), end_noise, comb.baud_gbd) / count;
  }
  return report;
}

}  // namespace lightpath::quality

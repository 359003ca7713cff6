#include "control/optics/shortfall.h"

#include <algorithm>
#include <cmath>

#include "control/base/text.h"
#include "control/optics/reach.h"

namespace lightpath {

std::optional<Shortfall> ShortfallOf(const Network& network, const Demand& demand,
                                     const Route& route, uint16_t width) {
  std::optional<Shortfall> best;
  for (size_t i = 0; i < demand.format_count(); ++i) {
    const Format format = demand.format(i);
    if (format.width > width || LongestSegment(network, route) > format.reach) continue;
    if (!format.mode.valid()) return std::nullopt;
    const quality::Verdict verdict = QualityOf(network, format.mode, demand.sharing.two_way, route);
    if (!best || best->verdict.IsWorseThan(verdict)) best = {format.mode, verdict};
  }
  if (!best) return best;
  const quality::Estimator& estimator = *network.quality();
  best->segment = WorstSegment(network, best->mode, demand.sharing.two_way, route);
  const IdVector<ArcId, float>& noise = estimator.noise(estimator.CombOf(best->mode));
  best->noisiest =
      LinkOf(std::ranges::max(best->segment, {}, [&](ArcId arc) { return noise[arc]; }));
  return best;
}

std::string Describe(const Network& network, const Demand& demand, const Shortfall& shortfall) {
  const quality::Verdict& verdict = shortfall.verdict;
  const std::string mode = Quoted(network.modes()[shortfall.mode.index()].name);
  if (!std::isfinite(verdict.gsnr_db)) {
    const Link& link = network.link(shortfall.noisiest);
    return link.length_km == 0 && link.optics.empty()
               ? "has a link of unknown length"
               : "has amplifiers that pass no carrier of mode " + mode;
  }
  if (std::isfinite(verdict.penalty_db)) {
    return fmt::format(
        "falls short by {:.2f} dB in mode {}, with a GSNR of {:.2f} dB where {:.2f} are needed",
        demand.margin_db - verdict.margin_db, mode, verdict.gsnr_db,
        verdict.required_db + verdict.penalty_db + demand.margin_db);
  }
  const quality::Transceiver& receiver = network.quality()->transceiver(shortfall.mode);
  const quality::Distortion sums = network.quality()->DistortionAlong(shortfall.segment);
  const double pmd_ps = std::sqrt(sums.pmd_ps_squared);
  std::string excess = fmt::format("{:.2f} dB of PDL", std::sqrt(sums.pdl_db_squared));
  if (!std::isfinite(receiver.pmd.At(pmd_ps))) excess = fmt::format("{:.1f} ps of PMD", pmd_ps);
  if (!std::isfinite(receiver.dispersion.At(sums.dispersion_ps_nm)))
    excess = fmt::format("{:.0f} ps/nm of dispersion", sums.dispersion_ps_nm);
  return fmt::format("has {}, which mode {} does not tolerate", excess, mode);
}

const char* WordsBeforeLink(const Shortfall& shortfall) {
  if (!std::isfinite(shortfall.verdict.gsnr_db)) return "see";
  return std::isfinite(shortfall.verdict.penalty_db) ? "the most is lost on" : "it runs over";
}

std::string DescribeWithLink(const Network& network, const Demand& demand,
                             const Shortfall& shortfall) {
  return fmt::format("{}; {} link {}", Describe(network, demand, shortfall),
                     WordsBeforeLink(shortfall), Quoted(network.link(shortfall.noisiest).name));
}

}  // namespace lightpath

#include "plugin/programs/plan/quality/quality_report.h"

#include <array>
#include <cmath>

#include <absl/strings/str_join.h>

#include "control/base/text.h"
#include "control/optics/modes.h"
#include "plugin/programs/common/table.h"

namespace lightpath::programs {
namespace {

using Reported = v1::QualityReport::Route;

// JSON has no infinity.
template <class Target, class Set>
void SetIfFinite(Target& message, Set set, double value) {
  if (std::isfinite(value)) (message.*set)(value);
}

void Fill(v1::QualityReport::Point& message, const Network& network,
          const quality::Report::Point& point) {
  using Message = v1::QualityReport::Point;
  // In the order of quality::Element's parts.
  constexpr std::array kKinds = {"fibre", "amplifier", "loss"};
  message.set_link(network.link(LinkOf(point.arc)).name);
  message.set_kind(point.element ? kKinds[point.element->part.index()] : "roadm");
  message.set_element(point.element ? point.element->name
                                    : network.node(network.tail(point.arc)).name);
  message.set_km(point.km);
  SetIfFinite(message, &Message::set_signal_dbm, point.signal_dbm);
  SetIfFinite(message, &Message::set_ase_dbm, point.ase_dbm);
  SetIfFinite(message, &Message::set_nli_dbm, point.nli_dbm);
}

std::string Cell(bool present, double value) {
  return present ? fmt::format("{:.2f}", value) : "-";
}

void PrintPoints(const Reported& route) {
  Print(fmt::format("\n{}, in dBm for the middle carrier:\n",
                    Printable(absl::StrJoin(route.nodes(), " > "))));
  Table table({"KM", "AFTER", "SIGNAL", "ASE", "NLI", "NAME"});
  for (const v1::QualityReport::Point& point : route.points()) {
    table.Add({fmt::format("{:.1f}", point.km()), point.kind(),
               Cell(point.has_signal_dbm(), point.signal_dbm()),
               Cell(point.has_ase_dbm(), point.ase_dbm()),
               Cell(point.has_nli_dbm(), point.nli_dbm()),
               point.element().empty() ? "on " + point.link() : point.element()});
  }
  table.Print();
}

}  // namespace

Reported ReportOn(const Network& network, const Path& path, const Mode* mode) {
  const quality::Report report =
      network.quality()->Explain(mode != nullptr ? network.IdOf(*mode) : quality::ModeId(), path);
  Reported route;
  route.add_nodes(network.node(network.tail(path.front())).name);
  for (const ArcId arc : path) {
    route.add_nodes(network.node(network.head(arc)).name);
    route.add_links(network.link(LinkOf(arc)).name);
  }
  const int64_t metres = Metres(network, OnChannel(path, 0));
  route.set_length_km(static_cast<double>(metres) / 1000);
  route.set_carriers(report.carriers);
  SetIfFinite(route, &Reported::set_worst_gsnr_db, report.verdict.gsnr_db);
  SetIfFinite(route, &Reported::set_mean_gsnr_db, report.mean_gsnr_db);
  SetIfFinite(route, &Reported::set_mean_osnr_db, report.mean_osnr_db);
  route.set_dispersion_ps_nm(report.distortion.dispersion_ps_nm);
  route.set_pmd_ps(std::sqrt(report.distortion.pmd_ps_squared));
  route.set_pdl_db(std::sqrt(report.distortion.pdl_db_squared));
  for (const quality::Report::Point& point : report.points)
    Fill(*route.add_points(), network, point);
  if (mode == nullptr) return route;
  route.set_mode(mode->name);
  SetIfFinite(route, &Reported::set_penalty_db, report.verdict.penalty_db);
  route.set_required_db(report.verdict.required_db);
  SetIfFinite(route, &Reported::set_margin_db, std::round(1e6 * report.verdict.margin_db) / 1e6);
  const Demand one_way{.sharing = {.two_way = false}};
  route.set_feasible(Reaches(network, one_way, FormatOf(network, *mode, 1), path));
  return route;
}

void PrintQuality(const v1::QualityReport& report) {
  Table table({"FROM", "TO", "HOPS", "KM", "MODE", "GSNR", "PENALTY", "NEEDED", "MARGIN", "PS/NM",
               "VERDICT"});
  for (const Reported& route : report.routes()) {
    std::string verdict = route.feasible() ? "feasible" : "infeasible";
    if (!route.has_feasible()) verdict = "-";
    if (route.has_feasible() && !route.has_penalty_db())
      verdict += ": too much dispersion, PMD or PDL";
    if (!route.feasible() && route.has_margin_db() && route.margin_db() >= 0)
      verdict += ": beyond the mode's reach_km";
    if (route.carriers() == 0)
      verdict = "a link's length is unknown, or no carrier passes its amplifiers";
    table.Add({route.nodes(0), *route.nodes().rbegin(), std::to_string(route.links_size()),
               fmt::format("{:.0f}", route.length_km()), route.mode().empty() ? "-" : route.mode(),
               Cell(route.has_worst_gsnr_db(), route.worst_gsnr_db()),
               Cell(route.has_penalty_db(), route.penalty_db()),
               Cell(route.has_required_db(), route.required_db()),
               Cell(route.has_margin_db(), route.margin_db()),
               fmt::format("{:.0f}", route.dispersion_ps_nm()), verdict});
  }
  table.Print();
  Print("One way, in dB. The GSNR is the worst carrier's under a full load, in 0.1 nm.\n");
  for (const Reported& route : report.routes()) {
    if (!route.points().empty()) PrintPoints(route);
  }
}

}  // namespace lightpath::programs

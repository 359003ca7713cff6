// Power and noise along a route, as an SVG plot.
#include <algorithm>
#include <array>
#include <cmath>

#include "control/base/text.h"
#include "plugin/programs/plan/common/svg.h"
#include "plugin/programs/plan/quality/quality_report.h"

namespace lightpath::programs {
namespace {

using Point = v1::QualityReport::Point;

constexpr double kPlotLeft = 70, kPlotRight = 860, kPlotTop = 150, kPlotBottom = 450;
constexpr double kDbStep = 10;
constexpr double kLowestDbm = -90;

struct Curve {
  const char* name;
  bool (Point::*has)() const;
  double (Point::*dbm)() const;
};
constexpr std::array<Curve, 3> kCurves = {{
    {"signal", &Point::has_signal_dbm, &Point::signal_dbm},
    {"amplifier noise (ASE)", &Point::has_ase_dbm, &Point::ase_dbm},
    {"nonlinear interference (NLI)", &Point::has_nli_dbm, &Point::nli_dbm},
}};

class PowerPlot {
 public:
  explicit PowerPlot(const v1::QualityReport::Route& route) : route_(route) {
    for (const Point& point : route.points()) {
      km_ = std::max(km_, point.km());
      for (const Curve& curve : kCurves) {
        if (!(point.*curve.has)()) continue;
        const double steps = std::max((point.*curve.dbm)(), kLowestDbm) / kDbStep;
        top_dbm_ = std::max(top_dbm_, kDbStep * std::ceil(steps));
        bottom_dbm_ = std::min(bottom_dbm_, kDbStep * std::floor(steps));
      }
    }
  }

  std::string Draw() const {
    std::string title =
        fmt::format("{:.0f} km: worst GSNR {:.2f} dB", route_.length_km(), route_.worst_gsnr_db());
    if (route_.has_margin_db()) title += fmt::format(", margin {:.2f} dB", route_.margin_db());
    if (!route_.mode().empty()) title += " in mode " + route_.mode();
    std::string text =
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 960 530' font-family='sans-serif' "
        "font-size='12'>\n<rect width='100%' height='100%' fill='white'/>\n" +
        svg::Text(kPlotLeft, 26, "start", title, " font-size='15'") + Axes() + Nodes();
    for (size_t i = 0; i < kCurves.size(); ++i) {
      text += fmt::format("<polyline fill='none' stroke='{}' points='", svg::kColours[i]);
      for (const Point& point : route_.points()) {
        if ((point.*kCurves[i].has)())
          text += fmt::format("{:.1f},{:.1f} ", X(point.km()), Y((point.*kCurves[i].dbm)()));
      }
      const double x = kPlotLeft + 220 * static_cast<double>(i);
      text += "'/>\n" + svg::Line(x, 511, x + 20, 511, svg::kColours[i]) +
              svg::Text(x + 26, 515, "start", kCurves[i].name);
    }
    return text + "</svg>\n";
  }

 private:
  double X(double km) const { return std::lerp(kPlotLeft, kPlotRight, km / km_); }
  double Y(double dbm) const {
    return std::lerp(kPlotBottom, kPlotTop,
                     (std::max(dbm, bottom_dbm_) - bottom_dbm_) / (top_dbm_ - bottom_dbm_));
  }

  std::string Axes() const {
    std::string text = svg::Text(kPlotLeft - 8, kPlotTop - 16, "end", "dBm") +
                       svg::Text((kPlotLeft + kPlotRight) / 2, kPlotBottom + 38, "middle", "km");
    for (int step = 0; bottom_dbm_ + step * kDbStep <= top_dbm_; ++step) {
      const double dbm = bottom_dbm_ + step * kDbStep;
      text += svg::Line(kPlotLeft, Y(dbm), kPlotRight, Y(dbm), "#ddd") +
              svg::Text(kPlotLeft - 8, Y(dbm) + 4, "end", fmt::format("{:g}", dbm));
    }
    // At most a dozen round numbers.
    double tick = std::pow(10, std::floor(std::log10(km_)) - 1);
    for (const double factor : {2.0, 2.5, 2.0}) tick *= km_ / tick > 12 ? factor : 1;
    for (int step = 0; step * tick <= km_; ++step) {
      text +=
          svg::Text(X(step * tick), kPlotBottom + 18, "middle", fmt::format("{:g}", step * tick));
    }
    return text;
  }

  std::string Nodes() const {
    constexpr double kLeastGap = 16;  // Between two names.
    std::string text;
    double last_x = -kLeastGap;
    const auto mark = [&](double km, const std::string& name) {
      text += svg::Line(X(km), kPlotTop, X(km), kPlotBottom, "#999");
      if (X(km) - last_x < kLeastGap) return;
      last_x = X(km);
      text +=
          svg::Text(last_x, kPlotTop - 6, "start", Printable(name, 22),
                    fmt::format(" transform='rotate(-45 {:.1f} {:.1f})'", last_x, kPlotTop - 6));
    };
    for (const Point& point : route_.points()) {
      if (point.kind() == "roadm") mark(point.km(), point.element());
    }
    mark(km_, *route_.nodes().rbegin());
    return text;
  }

  const v1::QualityReport::Route& route_;
  double km_ = 1;
  double top_dbm_ = 0;
  double bottom_dbm_ = -kDbStep;
};

}  // namespace

std::string QualitySvg(const v1::QualityReport::Route& route) { return PowerPlot(route).Draw(); }

}  // namespace lightpath::programs

// Blocking as an SVG plot, on a logarithmic scale.
#include <algorithm>
#include <cmath>
#include <set>
#include <string_view>
#include <vector>

#include "control/base/text.h"
#include "plugin/programs/plan/common/svg.h"
#include "plugin/programs/plan/simulate/simulation_report.h"

namespace lightpath::programs {
namespace {

using svg::kColours;
using svg::Line;
using svg::Text;

constexpr double kLeft = 70, kRight = 560, kTop = 50, kBottom = 380;
constexpr double kLegendStep = 20;

class Plot {
 public:
  explicit Plot(const v1::Simulation& simulation) : simulation_(simulation) {
    double least = 100;
    double most = 0;
    for (const v1::Simulation::Row& row : simulation.rows()) {
      loads_.insert(row.load_erlang());
      if (std::ranges::count(policies_, row.policy()) == 0) policies_.push_back(row.policy());
      const v1::Estimate& blocking = row.blocking_percent();
      least = std::min(
          least, row.blocked() > 0 ? blocking.mean() : 100.0 / static_cast<double>(row.requests()));
      most = std::max({most, blocking.mean(), blocking.high()});
    }
    lowest_ = static_cast<int>(std::floor(std::log10(least) - 0.01));
    highest_ = static_cast<int>(std::ceil(std::log10(std::max(most, least))));
  }

  std::string Draw(const std::string& title) const {
    const double height =
        std::max(kBottom + 60, kTop + kLegendStep * static_cast<double>(policies_.size() + 1));
    std::string svg = fmt::format(
        "<svg xmlns='http://www.w3.org/2000/svg' width='820' height='{0}' viewBox='0 0 820 {0}' "
        "font-family='sans-serif' font-size='13'>\n<rect width='100%' height='100%' "
        "fill='white'/>\n",
        height);
    svg += Text(kLeft, 28, "start", title, " font-size='16'") + Axes();
    for (size_t i = 0; i < policies_.size(); ++i) svg += Series(i);
    return svg + "</svg>\n";
  }

 private:
  // With one load, the policies stand side by side.
  double X(double load, size_t policy) const {
    const double share =
        loads_.size() == 1
            ? static_cast<double>(policy + 1) / static_cast<double>(policies_.size() + 1)
            : 0.03 + 0.94 * (load - *loads_.begin()) / (*loads_.rbegin() - *loads_.begin());
    return kLeft + share * (kRight - kLeft);
  }
  double Y(double percent) const {
    const double decades = percent > 0 ? std::max(0.0, std::log10(percent) - lowest_) : 0;
    return kBottom - decades / (highest_ - lowest_) * (kBottom - kTop);
  }

  std::string Axes() const {
    std::string svg;
    for (int decade = lowest_; decade <= highest_; ++decade) {
      const double percent = std::pow(10, decade);
      svg += Line(kLeft, Y(percent), kRight, Y(percent), decade == lowest_ ? "#444" : "#ddd");
      svg += Text(kLeft - 8, Y(percent) + 4, "end", fmt::format("{:g}", percent));
    }
    double last = 0;
    for (const double load : loads_) {
      const double x = X(load, 0);
      if (loads_.size() == 1 || x - last < 40) continue;
      last = x;
      svg += Line(x, kBottom, x, kBottom + 5, "#444") +
             Text(x, kBottom + 20, "middle", fmt::format("{:g}", load));
    }
    std::string label =
        loads_.size() > 1 ? "Load, Erlang" : fmt::format("At {:g} Erlang", *loads_.begin());
    if (!simulation_.rows(0).has_load_erlang()) label = "On the trace";
    svg += Text((kLeft + kRight) / 2, kBottom + 44, "middle", label);
    return svg + Text(-(kTop + kBottom) / 2, 18, "middle",
                      "Requests blocked, %, with 95% intervals", " transform='rotate(-90)'");
  }

  // Where nothing was blocked, the point is hollow and lies on the axis.
  std::string Series(size_t policy) const {
    const std::string_view colour = kColours[policy % kColours.size()];
    std::vector<const v1::Simulation::Row*> rows;
    for (const v1::Simulation::Row& row : simulation_.rows()) {
      if (row.policy() == policies_[policy]) rows.push_back(&row);
    }
    std::ranges::sort(rows, {}, &v1::Simulation::Row::load_erlang);
    std::string points;
    std::string marks;
    for (const v1::Simulation::Row* row : rows) {
      const v1::Estimate& blocking = row->blocking_percent();
      const double x = X(row->load_erlang(), policy);
      if (row->blocked() > 0) points += fmt::format("{:.1f},{:.1f} ", x, Y(blocking.mean()));
      if (blocking.has_low()) marks += Line(x, Y(blocking.low()), x, Y(blocking.high()), colour);
      marks += fmt::format("<circle cx='{:.1f}' cy='{:.1f}' r='3' stroke='{}' fill='{}'/>\n", x,
                           Y(blocking.mean()), colour, row->blocked() > 0 ? colour : "white");
    }
    const double y = kTop + kLegendStep * static_cast<double>(policy);
    points = fmt::format(
        "<g stroke='{}' stroke-width='2' stroke-dasharray='{}' fill='none'><polyline "
        "points='{}'/><path d='M{},{} h24'/></g>\n",
        colour, policy < kColours.size() ? "none" : "5 3", points, kRight + 16, y);
    return points + marks + Text(kRight + 46, y + 4, "start", policies_[policy]);
  }

  const v1::Simulation& simulation_;
  std::set<double> loads_;
  std::vector<std::string> policies_;
  int lowest_ = 0;  // Powers of ten.
  int highest_ = 0;
};

}  // namespace

std::string SvgOf(const v1::Simulation& simulation, const std::string& title) {
  return Plot(simulation).Draw(title);
}

}  // namespace lightpath::programs

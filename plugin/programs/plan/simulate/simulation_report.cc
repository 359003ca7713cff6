#include "plugin/programs/plan/simulate/simulation_report.h"

#include <vector>

#include <fmt/core.h>

#include "plugin/programs/common/table.h"

namespace lightpath::programs {
namespace {

std::string Interval(const v1::Estimate& estimate) {
  return estimate.has_low() ? fmt::format("{:.3f} to {:.3f}", estimate.low(), estimate.high())
                            : "-";
}

std::string Cells(bool present, const v1::Estimate& estimate) {
  if (!present) return ",,,";
  if (!estimate.has_low()) return fmt::format("{:g},,,", estimate.mean());
  return fmt::format("{:g},{:g},{:g},{:g}", estimate.mean(), estimate.standard_deviation(),
                     estimate.low(), estimate.high());
}

bool IsGroomed(const v1::Simulation& simulation) {
  return !simulation.rows().empty() && simulation.rows(0).has_lit_lightpaths();
}

}  // namespace

void PrintTable(const v1::Simulation& simulation) {
  bool timed = false;
  for (const v1::Simulation::Row& row : simulation.rows()) timed |= row.has_setup_ms();
  std::vector<std::string> headings{"ERLANG",    "POLICY",       "REQUESTS",
                                    "BLOCKED %", "95% INTERVAL", "BANDWIDTH %"};
  if (timed) headings.emplace_back("SET-UP MS");
  if (IsGroomed(simulation)) headings.emplace_back("LIGHTPATHS");
  Table table(headings);
  for (const v1::Simulation::Row& row : simulation.rows()) {
    std::vector<std::string> cells{
        row.has_load_erlang() ? fmt::format("{:g}", row.load_erlang()) : "trace",
        row.policy(),
        std::to_string(row.requests()),
        fmt::format("{:.3f}", row.blocking_percent().mean()),
        Interval(row.blocking_percent()),
        fmt::format("{:.3f}", row.bandwidth_blocking_percent().mean())};
    if (timed)
      cells.push_back(row.has_setup_ms() ? fmt::format("{:.2f}", row.setup_ms().mean()) : "-");
    if (row.has_lit_lightpaths())
      cells.push_back(fmt::format("{:.1f}", row.lit_lightpaths().mean()));
    table.Add(cells);
  }
  table.Print();
}

// No cell needs quoting: a policy's name is made of our own words.
std::string CsvOf(const v1::Simulation& simulation) {
  std::string text = "load_erlang,policy,requests,blocked";
  for (const char* name : {"blocking_percent", "bandwidth_blocking_percent", "setup_ms"}) {
    text += fmt::format(",{0},{0}_sd,{0}_low,{0}_high", name);
  }
  text += IsGroomed(simulation)
              ? ",lit_lightpaths,lit_lightpaths_sd,lit_lightpaths_low,lit_lightpaths_high\n"
              : "\n";
  for (const v1::Simulation::Row& row : simulation.rows()) {
    text += fmt::format(
        "{},{},{},{},{},{},{}{}\n",
        row.has_load_erlang() ? fmt::format("{}", row.load_erlang()) : "", row.policy(),
        row.requests(), row.blocked(), Cells(true, row.blocking_percent()),
        Cells(true, row.bandwidth_blocking_percent()), Cells(row.has_setup_ms(), row.setup_ms()),
        row.has_lit_lightpaths() ? "," + Cells(true, row.lit_lightpaths()) : "");
  }
  return text;
}

}  // namespace lightpath::programs

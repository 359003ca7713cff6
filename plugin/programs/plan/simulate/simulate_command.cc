#include <algorithm>
#include <filesystem>
#include <memory>

#include <absl/strings/numbers.h>
#include <spdlog/spdlog.h>

#include "config/message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/programs/common/classes.h"
#include "plugin/programs/common/loading.h"
#include "plugin/programs/common/table.h"
#include "plugin/programs/plan/common/commands.h"
#include "plugin/programs/plan/simulate/experiment.h"
#include "plugin/programs/plan/simulate/simulation_report.h"
#include "plugin/programs/plan/simulate/traffic_inputs.h"

namespace lightpath::programs {
namespace {

constexpr int kMostRetries = 1000;

absl::StatusOr<Control> ControlNamed(const std::string& name) {
  constexpr std::string_view kPrefix = "distributed:";
  if (name != "distributed" && !name.starts_with(kPrefix)) {
    LP_ASSIGN_OR_RETURN(const routing::Policy policy, routing::ParsePolicy(name));
    return Control{routing::NameOf(policy), policy};
  }
  int retries = 0;
  if (name.starts_with(kPrefix) && (!absl::SimpleAtoi(name.substr(kPrefix.size()), &retries) ||
                                    retries < 0 || retries > kMostRetries)) {
    return Invalid("policy {}: give 0 to {} retries, as in distributed:2", Quoted(name),
                   kMostRetries);
  }
  return Control{fmt::format("{}{}", kPrefix, retries), {}, retries};
}

absl::Status CheckFlags(const SimulateFlags& flags) {
  if (flags.loads.empty() == flags.trace.empty()) return Invalid("give either --load or --trace");
  if (!flags.rates.empty() && !flags.widths.empty())
    return Invalid("give --rates-gbps or --widths-ghz, not both");
  if (!flags.trace.empty() && (!flags.rates.empty() || !flags.widths.empty() || flags.runs ||
                               flags.holding || flags.holding_limit > 0)) {
    return Invalid(
        "a trace holds its own requests; leave out --rates-gbps, --widths-ghz, --runs, "
        "--holding and --holding-limit");
  }
  if (flags.runs == 0 || flags.requests == 0)
    return Invalid("--runs and --requests must be at least 1");
  if (flags.holding && *flags.holding <= Duration::zero())
    return Invalid("--holding must be more than 0");
  if (flags.guard > 0 && flags.modulations.empty())
    return Invalid("--guard-slots needs --modulation");
  if (flags.loads.find(':') != std::string::npos) return Invalid("--load takes no weights");
  return absl::OkStatus();
}

absl::Status Simulate(const SimulateFlags& flags, bool json) {
  LP_RETURN_IF_ERROR(CheckFlags(flags));
  if (json && flags.format != "table") return Invalid("give --json or --format, not both");
  std::vector<Control> controls;
  for (const std::string& name : flags.policies) {
    LP_ASSIGN_OR_RETURN(controls.emplace_back(), ControlNamed(name));
  }
  if (controls.empty())
    controls.push_back({routing::NameOf(routing::kDefaultPolicy), routing::kDefaultPolicy});
  const bool timed = std::ranges::any_of(
      controls, [](const Control& control) { return control.retries.has_value(); });
  if (timed && flags.groom) return Invalid("distributed signalling does not groom");
  if (timed && flags.protection != "none")
    return Invalid("distributed signalling takes only --protection none");
  LP_ASSIGN_OR_RETURN(const auto loads,
                      ParseShares("--load", flags.loads.empty() ? "1" : flags.loads));
  Experiment experiment(flags);
  LP_RETURN_IF_ERROR(experiment.Prepare(timed));

  const double most = std::ranges::max(loads, {}, &Share::value).value;
  if (flags.trace.empty() && !flags.warm_up && 3 * most > kUsualWarmUp) {
    spdlog::warn(
        "at {:g} Erlang the network may still be filling after the warm-up; try --warm-up {:.0f}",
        most, 5 * most);
  }
  v1::Simulation simulation;
  for (const Share& load : loads) {
    for (const Control& control : controls)
      experiment.Run(control, load.value, *simulation.add_rows());
  }
  const std::string& name = experiment.network().name();
  if (json) {
    Print(ToJson(simulation));
  } else if (flags.format == "csv") {
    Print(CsvOf(simulation));
  } else if (flags.format == "svg") {
    Print(SvgOf(simulation,
                name.empty() ? std::filesystem::path(flags.network).stem().string() : name));
  } else {
    PrintTable(simulation);
  }
  return absl::OkStatus();
}

}  // namespace

void AddSimulateCommand(Command& program, const bool& json) {
  constexpr uint64_t kMostCalls = 1'000'000'000'000;
  const auto flags = std::make_shared<SimulateFlags>();
  Command command =
      program.Subcommand("simulate", "Measure blocking under traffic that comes and goes");
  command.Text("network", "FILE", flags->network, "A network", Command::Need::kRequired);
  AddEquipmentFlag(command, flags->equipment);
  command.Text("--load", "ERLANGS", flags->loads,
               "Poisson traffic over all pairs, such as 250, or 200,300, or 100-300/50");
  command.Text("--trace", "FILE", flags->trace,
               "Or replay this CSV file of time, holding, source and destination");
  command.Texts(
      "--policy", "POLICY", flags->policies,
      "priced (the default), adaptive, fixed, alternate:5:km, distributed:2, ...; may be repeated");
  command.Choice("--protection", ClassNames(), flags->protection, "The class of every request");
  command.Choice("--direction", {"one-way", "two-way"}, flags->direction,
                 "By default two-way, unless the network is a directed graph");
  command.Text("--rates-gbps", "GBPS", flags->rates,
               "What requests ask for, such as 25-100, or 100:3,400:1 with weights");
  command.Text("--widths-ghz", "GHZ", flags->widths, "Or their widths, in the same way");
  command.Flag("--groom", flags->groom, "Make the requests circuits, which share lightpaths");
  command.Number("--lightpath-gbps", "RATE", flags->lightpath_gbps,
                 "What those carry; 100 by default");
  command.Choice("--grid", {"100", "50", "25", "flexible", "flexible-12.5"}, flags->grid,
                 "In place of the network's");
  command.Count("--channels", flags->channels, 1, Grid::kMaxChannels,
                "Positions on a fibre, in place of the network's");
  command.Texts(
      "--modulation", "BITS:KM", flags->modulations,
      "In place of the network's modes: b/s/Hz and reach, such as 4:625; may be repeated");
  command.Count("--guard-slots", flags->guard, 0, 64, "Slots of 12.5 GHz that a modulation adds");
  command.Count("--runs", flags->runs, 100'000, "For each row; 10 by default");
  command.Count("--requests", flags->requests, kMostCalls,
                "Counted in each run; 10,000 by default, or all of a trace");
  command.Count("--warm-up", flags->warm_up, kMostCalls,
                "Requests before those; 3,000 by default, or none of a trace");
  command.Count("--seed", flags->seed, 0, UINT32_MAX,
                "For the traffic, which is the same for every policy");
  command.Span("--holding", flags->holding, "The mean holding time; 1m by default");
  command.Number("--holding-limit", "MEANS", flags->holding_limit,
                 "Draw a holding time again if it is this many means or more");
  command.Texts("--failed-link", "NAME", flags->failure.links, "A link that is cut throughout");
  command.Texts("--failed-node", "NAME", flags->failure.nodes, "A node that has failed throughout");
  command.Span("--node-delay", flags->node_delay,
               "With a distributed policy: how long a node takes over a message");
  command.Span("--retry-delay", flags->retry_delay,
               "The mean wait before distributed signalling tries again");
  command.Choice("--format", {"table", "csv", "svg"}, flags->format, "Of the results");
  command.Does([flags, &json] { return Simulate(*flags, json); });
}

}  // namespace lightpath::programs

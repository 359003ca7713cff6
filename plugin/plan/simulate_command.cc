#include <algorithm>
#include <filesystem>
#include <memory>
#include <utility>

#include <absl/strings/numbers.h>
#include <spdlog/spdlog.h>

#include "config/message.h"
#include "control/network/status_macros.h"
#include "control/network/text.h"
#include "control/simulation/central.h"
#include "control/simulation/estimate.h"
#include "control/simulation/grooming.h"
#include "control/simulation/signalling.h"
#include "plugin/plan/commands.h"
#include "plugin/plan/simulation_report.h"
#include "plugin/plan/traffic_inputs.h"
#include "plugin/program/classes.h"
#include "plugin/program/serving.h"
#include "plugin/program/table.h"

namespace lightpath {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr int kUsualWarmUp = 3'000;
constexpr size_t kTraceBatches = 10;
constexpr int kMostRetries = 1000;

struct SimulateFlags {
  std::string network, loads, trace, rates, widths, grid, direction;
  std::string protection = "none";
  std::string format = "table";
  std::vector<std::string> policies, modulations;
  Elements failure;
  uint64_t channels = 0, guard = 0, seed = 1;
  std::optional<uint64_t> runs, requests, warm_up;
  std::optional<Duration> holding;
  double holding_limit = 0, lightpath_gbps = 100;
  bool groom = false;
  Duration node_delay = std::chrono::milliseconds(1);
  Duration retry_delay = std::chrono::milliseconds(50);
};

// Central control by a policy, or else distributed signalling with so many retries.
struct Control {
  std::string name;
  Policy policy;
  std::optional<int> retries;
};

absl::StatusOr<Control> ControlNamed(const std::string& name) {
  constexpr std::string_view kPrefix = "distributed:";
  if (name != "distributed" && !name.starts_with(kPrefix)) {
    LP_ASSIGN_OR_RETURN(const Policy policy, ParsePolicy(name));
    return Control{NameOf(policy), policy};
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
    return Invalid("give --rates or --widths, not both");
  if (!flags.trace.empty() && (!flags.rates.empty() || !flags.widths.empty() || flags.runs ||
                               flags.holding || flags.holding_limit > 0)) {
    return Invalid(
        "a trace holds its own requests; leave out --rates, --widths, --runs, --holding and "
        "--holding-limit");
  }
  if (flags.runs == 0 || flags.requests == 0)
    return Invalid("--runs and --requests must be at least 1");
  if (flags.holding && *flags.holding <= Duration::zero())
    return Invalid("--holding must be more than 0");
  if (flags.guard > 0 && flags.modulations.empty()) return Invalid("--guard needs --modulation");
  if (flags.loads.find(':') != std::string::npos) return Invalid("--load takes no weights");
  return absl::OkStatus();
}

// What is reserved keeps its frequencies.
void ReplaceGrid(const SimulateFlags& flags, NetworkSpec& spec) {
  const Grid before = spec.grid;
  if (!flags.grid.empty()) {
    const bool flexible = flags.grid.starts_with("flexible");
    const uint64_t step = flags.grid == "flexible" ? kCentreStepMhz : kWidthStepMhz;
    spec.grid = Grid::Standard(flexible ? step : std::stoull(flags.grid) * 1000, flexible);
  }
  if (flags.channels > 0) spec.grid.channels = static_cast<int>(flags.channels);
  const auto renumber = [&](std::vector<Slot>& reserved) {
    for (Slot& slot : reserved) slot = spec.grid.Covering(before.BandOf(slot));
  };
  renumber(spec.reserved);
  for (Link& link : spec.links) renumber(link.reserved);
}

// Everything but the control and the load.
class Experiment {
 public:
  explicit Experiment(const SimulateFlags& flags) : flags_(flags) {}

  absl::Status Prepare(bool timed) {
    LP_ASSIGN_OR_RETURN(NetworkFile file, LoadNetwork(flags_.network));
    NetworkSpec& spec = file.spec;
    ReplaceGrid(flags_, spec);
    LP_RETURN_IF_ERROR(ReadTraffic(spec));
    if (!flags_.modulations.empty()) {
      const double most = std::ranges::max(trace_.signals, {}, &Signal::rate_gbps).rate_gbps;
      if (most == 0) return Invalid("--modulation needs requests that have rates");
      LP_ASSIGN_OR_RETURN(spec.modes, ModesOf(flags_.modulations, flags_.guard, most));
    }
    LP_ASSIGN_OR_RETURN(const auto network, Network::Build(std::move(spec)));
    LP_RETURN_IF_ERROR(network->RisksNamed(flags_.failure, Network::Unknown::kRefuse).status());
    if (timed && network->has_fibre_switches()) {
      return Invalid("distributed signalling takes no switches of whole fibres");
    }
    scenario_ = std::make_unique<Scenario>(network);
    for (const LinkId link : LinksNamed(*network, flags_.failure))
      scenario_->conditions.closures[link].cut = true;
    if (timed)
      scenario_->timing = {Seconds(flags_.node_delay).count(), Seconds(flags_.retry_delay).count()};
    return AddDemands(flags_.direction.empty() ? !file.one_way : flags_.direction == "two-way");
  }

  const Network& network() const { return *scenario_->network; }

  void Run(const Control& control, double load, v1::Simulation::Row& row) {
    traffic_.load = load;
    const bool replays = !trace_.calls.empty();
    std::vector<Counts> tallies;
    uint64_t calls = 0;
    const Time start = std::chrono::steady_clock::now();
    for (uint64_t run = 0; run < (replays ? 1 : flags_.runs.value_or(10)); ++run) {
      const uint64_t seed = flags_.seed << 32 | run;
      Arrivals arrivals = replays ? Arrivals(trace_.calls) : Arrivals(network(), traffic_, seed);
      Scorecard card(warm_up_, counted_,
                     replays && counted_ >= 10 * kTraceBatches ? kTraceBatches : 1);
      if (control.retries) {
        SimulateSignalling(*scenario_, *control.retries, seed, arrivals, card);
      } else if (flags_.groom) {
        SimulateGrooming(*scenario_, flags_.lightpath_gbps, control.policy, seed, arrivals, card);
      } else {
        SimulateCentral(*scenario_, control.policy, seed, arrivals, card);
      }
      tallies.insert(tallies.end(), card.batches().begin(), card.batches().end());
      calls += card.calls();
    }
    row.set_requests_per_second(std::round(
        static_cast<double>(calls) / Seconds(std::chrono::steady_clock::now() - start).count()));
    row.set_policy(control.name);
    if (!replays) row.set_load(load);
    Summarise(tallies, row);
  }

 private:
  absl::Status ReadTraffic(const NetworkSpec& spec) {
    if (spec.nodes.size() < 2) return Invalid("traffic needs two nodes at least");
    warm_up_ = flags_.warm_up.value_or(flags_.trace.empty() ? kUsualWarmUp : 0);
    counted_ = flags_.requests.value_or(flags_.trace.empty() ? 10'000 : UINT64_MAX);
    if (!flags_.trace.empty()) {
      // The modes may depend on the trace, so it is read against the nodes alone.
      NetworkSpec names;
      for (const Node& node : spec.nodes) names.nodes.push_back({node.name});
      LP_ASSIGN_OR_RETURN(const auto nodes, Network::Build(std::move(names)));
      LP_ASSIGN_OR_RETURN(trace_, ReadTrace(flags_.trace, *nodes));
      if (warm_up_ >= trace_.calls.size())
        return Invalid("--warm-up leaves none of the trace's {} requests", trace_.calls.size());
      counted_ = std::min(counted_, trace_.calls.size() - warm_up_);
      return absl::OkStatus();
    }
    traffic_.mean_holding = Seconds(flags_.holding.value_or(std::chrono::minutes(1))).count();
    traffic_.holding_limit = flags_.holding_limit;
    trace_.signals = {{}};
    if (flags_.rates.empty() && flags_.widths.empty()) return absl::OkStatus();
    const bool by_rate = flags_.widths.empty();
    LP_ASSIGN_OR_RETURN(const auto shares, ParseShares(by_rate ? "--rates" : "--widths",
                                                       by_rate ? flags_.rates : flags_.widths));
    trace_.signals.clear();
    traffic_.weights.clear();
    for (const auto [value, weight] : shares) {
      LP_ASSIGN_OR_RETURN(const uint64_t width,
                          Megahertz("a width", by_rate ? 0 : value, kMhzPerGhz));
      trace_.signals.push_back({by_rate ? value : 0, width});
      traffic_.weights.push_back(weight);
    }
    return absl::OkStatus();
  }

  absl::Status AddDemands(bool two_way) {
    const bool all_rated = std::ranges::count(trace_.signals, 0.0, &Signal::rate_gbps) == 0;
    for (const Signal& signal : trace_.signals) {
      const bool groomed = flags_.groom;
      if (groomed && !(signal.rate_gbps >= 0.001 && signal.rate_gbps <= flags_.lightpath_gbps)) {
        return Invalid(
            "--groom needs requests whose rates are from 0.001 to the {} Gb/s of a lightpath",
            flags_.lightpath_gbps);
      }
      Demand& demand = scenario_->demands.emplace_back();
      demand.service = {static_cast<Protection>(ClassNamed(flags_.protection) - 1), two_way};
      const absl::Status tuned = Tune(
          network(),
          groomed ? Signal{network().modes().empty() ? 0 : flags_.lightpath_gbps} : signal, demand);
      LP_RETURN_IF_ERROR(flags_.trace.empty() ? tuned : Within(Printable(flags_.trace), tuned));
      scenario_->sizes.push_back(all_rated ? signal.rate_gbps : demand.width);
    }
    return absl::OkStatus();
  }

  void Summarise(std::span<const Counts> tallies, v1::Simulation::Row& row) const {
    std::vector<double> blocking, bandwidth, set_up, lightpaths;
    for (const Counts& tally : tallies) {
      row.set_requests(row.requests() + tally.requests);
      row.set_blocked(row.blocked() + tally.blocked);
      blocking.push_back(100 * static_cast<double>(tally.blocked) /
                         static_cast<double>(tally.requests));
      bandwidth.push_back(100 * tally.blocked_size / tally.size);
      lightpaths.push_back(static_cast<double>(tally.lightpaths) /
                           static_cast<double>(tally.requests));
      if (tally.blocked < tally.requests)
        set_up.push_back(1000 * tally.set_up / static_cast<double>(tally.requests - tally.blocked));
    }
    const auto fill = [](v1::Estimate& message, std::span<const double> samples, double most) {
      const Estimate estimate = EstimateFrom(samples);
      message.set_mean(estimate.mean);
      if (samples.size() < 2) return;
      message.set_standard_deviation(estimate.deviation);
      message.set_low(std::max(0.0, estimate.mean - estimate.margin));
      message.set_high(std::min(most, estimate.mean + estimate.margin));
    };
    fill(*row.mutable_blocking_percent(), blocking, 100);
    fill(*row.mutable_bandwidth_blocking_percent(), bandwidth, 100);
    if (flags_.groom) fill(*row.mutable_lightpaths(), lightpaths, INFINITY);
    if (scenario_->timing && !set_up.empty()) fill(*row.mutable_set_up_ms(), set_up, INFINITY);
  }

  const SimulateFlags& flags_;
  std::unique_ptr<Scenario> scenario_;
  Trace trace_;  // For Poisson traffic, only its signals.
  Poisson traffic_;
  uint64_t warm_up_ = 0;
  uint64_t counted_ = 0;
};

absl::Status Simulate(const SimulateFlags& flags, bool json) {
  LP_RETURN_IF_ERROR(CheckFlags(flags));
  if (json && flags.format != "table") return Invalid("give --json or --format, not both");
  std::vector<Control> controls;
  for (const std::string& name : flags.policies) {
    LP_ASSIGN_OR_RETURN(controls.emplace_back(), ControlNamed(name));
  }
  if (controls.empty()) controls.push_back({NameOf(kDefaultPolicy), kDefaultPolicy});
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
  command.Text("--rates", "GBPS", flags->rates,
               "What requests ask for, such as 25-100, or 100:3,400:1 with weights");
  command.Text("--widths", "GHZ", flags->widths, "Or their widths, in the same way");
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
  command.Count("--guard", flags->guard, 0, 64, "Slots of 12.5 GHz that a modulation adds");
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
  command.Texts("--link", "NAME", flags->failure.links, "A link that is cut throughout");
  command.Texts("--node", "NAME", flags->failure.nodes, "A node that has failed throughout");
  command.Span("--node-delay", flags->node_delay,
               "With a distributed policy: how long a node takes over a message");
  command.Span("--retry-delay", flags->retry_delay,
               "The mean wait before distributed signalling tries again");
  command.Choice("--format", {"table", "csv", "svg"}, flags->format, "Of the results");
  command.Does([flags, &json] { return Simulate(*flags, json); });
}

}  // namespace lightpath

#include "plugin/programs/plan/simulate/experiment.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/simulation/central.h"
#include "control/simulation/estimate.h"
#include "control/simulation/grooming.h"
#include "control/simulation/signalling.h"
#include "plugin/programs/common/classes.h"
#include "plugin/programs/common/loading.h"

namespace lightpath::programs {
namespace {

using Seconds = std::chrono::duration<double>;

constexpr size_t kTraceBatches = 10;

// Applies --grid and --channels. Reserved spectrum keeps its frequencies.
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

}  // namespace

absl::Status Experiment::Prepare(bool timed) {
  LP_ASSIGN_OR_RETURN(NetworkFile file, LoadNetwork(flags_.network, flags_.equipment));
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
  scenario_ = std::make_unique<simulation::Scenario>(network);
  for (const LinkId link : LinksNamed(*network, flags_.failure))
    scenario_->conditions.restrictions[link].cut = true;
  if (timed)
    scenario_->timing = {Seconds(flags_.node_delay).count(), Seconds(flags_.retry_delay).count()};
  return AddDemands(flags_.direction.empty() ? !file.one_way : flags_.direction == "two-way");
}

void Experiment::Run(const Control& control, double load, v1::Simulation::Row& row) {
  traffic_.load = load;
  const bool replays = !trace_.calls.empty();
  std::vector<simulation::Counts> tallies;
  uint64_t calls = 0;
  const Time start = std::chrono::steady_clock::now();
  for (uint64_t run = 0; run < (replays ? 1 : flags_.runs.value_or(10)); ++run) {
    const uint64_t seed = flags_.seed << 32 | run;
    simulation::Arrivals arrivals = replays ? simulation::Arrivals(trace_.calls)
                                            : simulation::Arrivals(network(), traffic_, seed);
    simulation::Scorecard card(warm_up_, counted_,
                               replays && counted_ >= 10 * kTraceBatches ? kTraceBatches : 1);
    if (control.retries) {
      simulation::SimulateSignalling(*scenario_, *control.retries, seed, arrivals, card);
    } else if (flags_.groom) {
      simulation::SimulateGrooming(*scenario_, flags_.lightpath_gbps, control.policy, seed,
                                   arrivals, card);
    } else {
      simulation::SimulateCentral(*scenario_, control.policy, seed, arrivals, card);
    }
    tallies.insert(tallies.end(), card.batches().begin(), card.batches().end());
    calls += card.calls();
  }
  row.set_requests_per_second(std::round(
      static_cast<double>(calls) / Seconds(std::chrono::steady_clock::now() - start).count()));
  row.set_policy(control.name);
  if (!replays) row.set_load_erlang(load);
  Summarise(tallies, row);
}

absl::Status Experiment::ReadTraffic(const NetworkSpec& spec) {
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
  LP_ASSIGN_OR_RETURN(const auto shares, ParseShares(by_rate ? "--rates-gbps" : "--widths-ghz",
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

absl::Status Experiment::AddDemands(bool two_way) {
  const bool all_rated = std::ranges::count(trace_.signals, 0.0, &Signal::rate_gbps) == 0;
  for (const Signal& signal : trace_.signals) {
    const bool groomed = flags_.groom;
    if (groomed && !(signal.rate_gbps >= 0.001 && signal.rate_gbps <= flags_.lightpath_gbps)) {
      return Invalid(
          "--groom needs requests whose rates are from 0.001 to the {} Gb/s of a lightpath",
          flags_.lightpath_gbps);
    }
    Demand& demand = scenario_->demands.emplace_back();
    demand.sharing = {ProtectionNamed(flags_.protection), two_way};
    const absl::Status tuned = ResolveModes(
        network(), groomed ? Signal{network().modes().empty() ? 0 : flags_.lightpath_gbps} : signal,
        demand);
    LP_RETURN_IF_ERROR(flags_.trace.empty() ? tuned : Within(Printable(flags_.trace), tuned));
    scenario_->sizes.push_back(all_rated ? signal.rate_gbps : demand.width);
  }
  return absl::OkStatus();
}

void Experiment::Summarise(std::span<const simulation::Counts> tallies,
                           v1::Simulation::Row& row) const {
  std::vector<double> blocking, bandwidth, set_up, lightpaths;
  for (const simulation::Counts& tally : tallies) {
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
    const simulation::Estimate estimate = simulation::EstimateFrom(samples);
    message.set_mean(estimate.mean);
    if (samples.size() < 2) return;
    message.set_standard_deviation(estimate.deviation);
    message.set_low(std::max(0.0, estimate.mean - estimate.margin));
    message.set_high(std::min(most, estimate.mean + estimate.margin));
  };
  fill(*row.mutable_blocking_percent(), blocking, 100);
  fill(*row.mutable_bandwidth_blocking_percent(), bandwidth, 100);
  if (flags_.groom) fill(*row.mutable_lit_lightpaths(), lightpaths, INFINITY);
  if (scenario_->timing && !set_up.empty()) fill(*row.mutable_setup_ms(), set_up, INFINITY);
}

}  // namespace lightpath::programs

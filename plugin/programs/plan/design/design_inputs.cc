#include "plugin/programs/plan/design/design_inputs.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <spdlog/spdlog.h>

#include "config/namer.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "lightpath/v1/plan.pb.h"
#include "plugin/programs/common/classes.h"
#include "plugin/programs/common/loading.h"
#include "plugin/programs/plan/common/inputs.h"

namespace lightpath::programs {
namespace {

using design::Ends;

constexpr size_t kMostNodes = 1000;
constexpr size_t kMostFlows = 1'000'000;
constexpr int kAnyTransponders = 100'000;

Ends EndsOf(const DemandSpec& demand) {
  return {static_cast<int>(demand.source.index()), static_cast<int>(demand.destination.index())};
}

absl::Status ChooseGoal(const DesignFlags& flags, DesignStudy& study) {
  design::Method& method = study.options.method;
  if (flags.method == "exact") method = design::Method::kExact;
  if (flags.method == "greedy" || flags.method == "hlda") method = design::Method::kGreedy;
  if (flags.method == "de-bruijn") method = design::Method::kDeBruijn;
  if (!flags.topology.empty() &&
      std::exchange(method, design::Method::kGiven) != design::Method::kAuto) {
    return Invalid("give --topology or --method, not both");
  }
  if (flags.degree > 0 && method != design::Method::kDeBruijn)
    return Invalid("--degree needs --method de-bruijn");
  const bool splits = method >= design::Method::kDeBruijn || flags.method == "hlda";
  if (splits && !flags.goal.empty() && flags.goal != "least-congestion") {
    return Invalid("--topology, hlda and de-bruijn have only the goal least-congestion");
  }
  if (splits || flags.goal == "least-congestion")
    study.problem.goal = design::Goal::kLeastCongestion;
  if (flags.goal == "most-traffic") study.problem.goal = design::Goal::kMostTraffic;
  return absl::OkStatus();
}

absl::Status CountTransponders(const DesignFlags& flags, DesignStudy& study) {
  const Network& network = *study.network;
  for (const NodeId id : network.nodes()) {
    const size_t listed = network.ListedPorts(id).size();
    const size_t ports =
        network.node(id).add_drop_port_count.value_or(listed > 0 ? listed : kAnyTransponders);
    study.problem.transponders.push_back(static_cast<int>(
        std::min<size_t>({ports, flags.transponders > 0 ? flags.transponders : ports,
                          flags.degree > 0 ? flags.degree + 2 : kAnyTransponders})));
  }
  const bool needs_limit =
      study.problem.goal != design::Goal::kFewestLightpaths && flags.topology.empty();
  if (needs_limit && std::ranges::count(study.problem.transponders, kAnyTransponders) > 0) {
    return Invalid("{} --transponders, or a count of add/drop ports at each node",
                   study.options.method == design::Method::kDeBruijn ? "de-bruijn needs --degree,"
                                                                     : "this goal needs");
  }
  return absl::OkStatus();
}

// Whether asking for that width would change nothing about the design's lightpaths.
bool HasWidth(const DesignStudy& study, uint64_t width_mhz) {
  const Demand& usual = study.formats;
  Signal signal = study.terms.signal;
  signal.width_mhz = width_mhz;
  Demand asked;
  return usual.wider.empty() && ResolveModes(*study.network, signal, asked).ok() &&
         asked.format(0) == usual.format(0);
}

absl::Status CheckTerms(const DemandSpec& demand, const DesignStudy& study) {
  if (!demand.terms) return absl::OkStatus();
  const v1::Demand& terms = *demand.terms;
  const Network& network = *study.network;
  LP_RETURN_IF_ERROR(
      CheckSupported(design::kCapabilities, demand, network, study.terms.protection));
  if (!terms.signal().modes().empty() || terms.signal().margin_db() != 0) {
    return Invalid("{} asks for a mode or a margin, but a design's lightpaths are all alike",
                   Describe(demand, network));
  }
  const double ghz = terms.signal().width_ghz();
  if (ghz == 0) return absl::OkStatus();
  const absl::StatusOr<uint64_t> mhz = Megahertz("width_ghz", ghz, kMhzPerGhz);
  if (mhz.ok() && HasWidth(study, *mhz)) return absl::OkStatus();
  return Invalid("{} asks for {:g} GHz, which is not the width of a design's lightpaths here",
                 Describe(demand, network), ghz);
}

absl::StatusOr<double> RateOf(const DemandSpec& demand, const Network& network) {
  const double gbps =
      demand.gbps > 0 || !demand.terms ? demand.gbps : demand.terms->signal().rate_gbps();
  if (!std::isfinite(gbps) || gbps <= 0 || gbps > 1e9)
    return Invalid("{} has no rate; give it one as rate_gbps", Describe(demand, network));
  return std::max(1.0, std::round(1000 * gbps));
}

absl::Status AddFlows(const std::vector<DemandSpec>& demands, DesignStudy& study) {
  design::Problem& problem = study.problem;
  size_t cut = 0;
  Namer namer;
  for (const DemandSpec& demand : demands) {
    LP_RETURN_IF_ERROR(CheckTerms(demand, study));
    LP_ASSIGN_OR_RETURN(const double mbps, RateOf(demand, *study.network));
    const double piece = problem.splits() ? mbps : std::min(mbps, problem.capacity);
    const size_t ways = demand.two_way && !problem.duplex ? 2 : 1;
    const double count = std::ceil(mbps / piece) * static_cast<double>(demand.count * ways);
    if (count + static_cast<double>(problem.flows.size()) > kMostFlows) {
      return Invalid("the traffic makes more than the limit of {} circuits", kMostFlows);
    }
    cut += piece < mbps ? 1 : 0;
    const std::string stem = demand.name.empty() ? study.network->node(demand.source).name + "-" +
                                                       study.network->node(demand.destination).name
                                                 : demand.name;
    for (size_t copy = 0; copy < demand.count * ways; ++copy) {
      const Ends ends = EndsOf(demand);
      for (int64_t left = std::llround(mbps); left > 0; left -= std::llround(piece)) {
        problem.flows.push_back({copy % ways == 0 ? ends : Ends{ends.to, ends.from},
                                 std::min(piece, static_cast<double>(left))});
        study.names.push_back(namer.Take(stem));
      }
    }
  }
  if (cut > 0)
    spdlog::warn("{} demands are larger than a lightpath, and are cut into full ones and a rest",
                 cut);
  return absl::OkStatus();
}

absl::StatusOr<std::vector<DemandSpec>> Read(const std::string& file, const Network& network,
                                             MatrixOf matrix) {
  if (file.empty()) return std::vector<DemandSpec>();
  LP_ASSIGN_OR_RETURN(DemandsFile read, ReadDemandsFile(file, network, matrix));
  LogWarnings(file, read.warnings);
  LP_RETURN_IF_ERROR(CheckTotal(read.demands));
  return std::move(read.demands);
}

}  // namespace

void DesignFlags::AddTo(Command& command) {
  command.Text("network", "FILE", network, "A network, perhaps with its traffic",
               Command::Need::kRequired);
  AddEquipmentFlag(command, equipment);
  command.Text("--demands", "FILE", demands,
               "The traffic: a matrix of Gb/s, a list with rates, or SNDlib's");
  command.Number("--lightpath-gbps", "RATE", capacity_gbps,
                 "What a lightpath carries; 100 by default");
  command.Count("--transponders", transponders, 1, kAnyTransponders - 1,
                "At each node, if that is fewer than its ports");
  command.Choice("--goal", {"fewest-lightpaths", "most-traffic", "least-congestion"}, goal,
                 "The first by default. Only the last splits a demand");
  command.Choice("--method", {"auto", "exact", "greedy", "hlda", "de-bruijn"}, method,
                 "Exact is for tiny networks");
  command.Text("--topology", "FILE", topology,
               "Only route, over these lightpaths, written as demands");
  command.Choice("--routing", {"columns", "arcs"}, routing, "The LP for traffic that is split");
  command.Count("--degree", degree, 1, kMostNodes,
                "For de-bruijn; by default the highest that fits");
  command.Choice("--protection", ClassNames(), protection, "The class of every lightpath");
  limits.AddTo(command);
}

absl::StatusOr<DesignStudy> ReadDesignStudy(const DesignFlags& flags) {
  if (!(flags.capacity_gbps >= 0.001 && flags.capacity_gbps <= 1e9))
    return Invalid("--lightpath-gbps must be at least 0.001");
  DesignStudy study{.problem = {.capacity = std::round(1000 * flags.capacity_gbps)},
                    .options = {.by_arcs = flags.routing == "arcs",
                                .degree = static_cast<int>(flags.degree),
                                .seed = flags.limits.seed,
                                .work_limit = flags.limits.steps(),
                                .memory_limit_mb = static_cast<int>(flags.limits.memory_limit_mb)}};
  LP_RETURN_IF_ERROR(ChooseGoal(flags, study));
  LP_ASSIGN_OR_RETURN(NetworkFile file, LoadNetwork(flags.network, flags.equipment));
  if (file.spec.nodes.size() < 2 || file.spec.nodes.size() > kMostNodes)
    return Invalid("a design takes 2 to {} nodes", kMostNodes);
  LP_ASSIGN_OR_RETURN(study.network, Network::Build(std::move(file.spec)));
  LP_RETURN_IF_ERROR(
      design::kCapabilities.Check(Printable(flags.network), planning::FeaturesOf(*study.network)));
  LP_RETURN_IF_ERROR(CountTransponders(flags, study));
  LP_ASSIGN_OR_RETURN(std::vector<DemandSpec> demands,
                      Read(flags.demands, *study.network, MatrixOf::kGbps));
  if (flags.demands.empty() && file.demands) demands = *std::move(file.demands);
  if (demands.empty() && study.options.method != design::Method::kDeBruijn)
    return Invalid("there is no traffic; give it with --demands");
  LP_ASSIGN_OR_RETURN(const std::vector<DemandSpec> given,
                      Read(flags.topology, *study.network, MatrixOf::kLightpaths));

  study.problem.duplex = study.options.method != design::Method::kDeBruijn &&
                         std::ranges::all_of(demands, &DemandSpec::two_way) &&
                         std::ranges::all_of(given, &DemandSpec::two_way);
  study.terms = {
      .protection = ProtectionNamed(flags.protection),
      .unidirectional = !study.problem.duplex,
      .signal = {.rate_gbps = study.network->modes().empty() ? 0 : study.problem.capacity / 1000}};
  LP_RETURN_IF_ERROR(ResolveModes(*study.network, study.terms.signal, study.formats));
  for (const DemandSpec& lightpaths : given) {
    LP_RETURN_IF_ERROR(Within(Printable(flags.topology), CheckTerms(lightpaths, study)));
    const Ends ends = EndsOf(lightpaths);
    std::vector<Ends>& all = study.options.given;
    all.insert(all.end(), lightpaths.count, ends);
    if (lightpaths.two_way && !study.problem.duplex)
      all.insert(all.end(), lightpaths.count, {ends.to, ends.from});
  }
  design::Topology topology(study.problem);
  for (const Ends ends : study.options.given) {
    if (!topology.CanAdd(ends)) {
      return Invalid(
          "{}: node {} has more lightpaths than transponders", Printable(flags.topology),
          Quoted(
              study.network->node(NodeId(topology.CanSend(ends.from) ? ends.to : ends.from)).name));
    }
    topology.Add(ends);
  }
  LP_RETURN_IF_ERROR(AddFlows(demands, study));
  return study;
}

}  // namespace lightpath::programs

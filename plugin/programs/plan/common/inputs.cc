#include "plugin/programs/plan/common/inputs.h"

#include <algorithm>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/planning/protection/reoptimiser/reoptimiser.h"
#include "control/planning/rwa/methods/planner.h"
#include "control/planning/rwa/verifier/verifier.h"
#include "plugin/programs/common/loading.h"
#include "plugin/programs/plan/common/plan_file.h"
#include "plugin/wire/lightpath_message.h"

namespace lightpath::programs {
namespace {

absl::Status ReadFixed(const std::string& file, Study& study) {
  LP_ASSIGN_OR_RETURN(const v1::Plan plan, ReadPlanFile(file));
  for (const v1::PlannedLightpath& lightpath : plan.lightpaths()) {
    const absl::StatusOr<planning::rwa::Placed> placed =
        PlacedOf(*study.problem.network, lightpath);
    LP_RETURN_IF_ERROR(Within(Printable(file), placed.status()));
    study.problem.fixed.push_back(*placed);
    study.fixed_names.push_back(lightpath.name());
  }
  // With nothing wanted, nothing is unserved, so only the fixed lightpaths can be wrong.
  planning::rwa::Problem alone = study.problem;
  alone.goal = planning::rwa::Goal::kMostServed;
  const absl::Status sound = planning::rwa::Verify(alone, {}).status();
  return sound.ok() ? sound : Invalid("{}: {}", Printable(file), MessageOf(sound));
}

}  // namespace

planning::Features FeaturesOf(const DemandSpec& demand, const Grid& grid, Protection usual) {
  using enum planning::Feature;
  planning::Features features;
  if (!demand.terms) return features;
  const v1::Demand& terms = *demand.terms;
  if (terms.protection() != v1::PROTECTION_UNSPECIFIED &&
      terms.protection() != wire::ProtectionMessage(usual)) {
    features.Add({kOwnClass});
  }
  if (terms.signal().rate_gbps() != 0 || terms.signal().margin_db() != 0 ||
      !terms.signal().modes().empty() || terms.signal().width_ghz() > Gigahertz(grid.step_mhz))
    features.Add({kSignal});
  if (terms.signal().centre_thz() != 0) features.Add({kFixedFrequency});
  if (terms.has_constraints()) features.Add({kConstraints});
  if (terms.priority() > 0) features.Add({kPriority});
  return features;
}

absl::Status CheckSupported(const planning::Capabilities& solver, const DemandSpec& demand,
                            const Network& network, Protection usual) {
  const planning::Features needed = FeaturesOf(demand, network.grid(), usual);
  return solver.Supports(needed) ? absl::OkStatus()
                                 : solver.Check(Describe(demand, network), needed);
}

std::string Describe(const DemandSpec& demand, const Network& network) {
  return fmt::format("the demand from {} to {}", Quoted(network.node(demand.source).name),
                     Quoted(network.node(demand.destination).name));
}

absl::Status MakeFlexible(NetworkFile& file) {
  if (file.has_grid)
    return Invalid("--flexible is for other tools' formats; set grid.flexible in the file");
  if (!file.spec.grid.flexible) file.spec.grid = Grid::Standard(kCentreStepMhz, true);
  return absl::OkStatus();
}

absl::Status Study::SetDemands(std::vector<DemandSpec> wanted) {
  LP_RETURN_IF_ERROR(CheckTotal(wanted));
  for (const DemandSpec& demand : wanted) {
    LP_RETURN_IF_ERROR(
        CheckSupported(planning::rwa::kCapabilities, demand, *problem.network, Protection::kNone));
  }
  demands = std::move(wanted);
  problem.connections.clear();
  names.clear();
  for (const DemandSpec& demand : demands) {
    for (size_t copy = 1; copy <= demand.count; ++copy) {
      problem.connections.push_back({demand.source, demand.destination, demand.two_way});
      names.push_back(demand.NameOfCopy(copy));
    }
  }
  return absl::OkStatus();
}

void InputFlags::AddTo(Command& command) {
  command.Text("network", "FILE", network, "A network, perhaps with its demands",
               Command::Need::kRequired);
  AddEquipmentFlag(command, equipment);
  command.Text("--demands", "FILE", demands,
               "A CSV list or matrix, JSON, YAML, GNPy's or SNDlib's");
  command.Number("--lightpath-gbps", "RATE", capacity_gbps,
                 "What a lightpath carries, for demands that are amounts of traffic");
  command.Flag("--flexible", flexible, "Take the flexible grid, for a format that has none");
  command.Text("--fixed", "FILE", fixed, "A plan whose lightpaths are there already, and stay");
}

absl::StatusOr<InputFlags::Wanted> InputFlags::ReadNetworkAndDemands() const {
  LP_ASSIGN_OR_RETURN(NetworkFile file, LoadNetwork(network, equipment));
  if (flexible) LP_RETURN_IF_ERROR(MakeFlexible(file));
  Wanted wanted;
  LP_ASSIGN_OR_RETURN(wanted.network, Network::Build(file.spec));
  // No planner supports more than this one.
  LP_RETURN_IF_ERROR(planning::protection::kCapabilities.Check(
      Printable(network), planning::FeaturesOf(*wanted.network)));
  if (demands.empty() && !file.demands) return wanted;
  DemandsFile asked;
  if (demands.empty()) {
    asked.demands = *std::move(file.demands);
  } else {
    LP_ASSIGN_OR_RETURN(asked, ReadDemandsFile(demands, *wanted.network));
    if (asked.demands.empty()) asked.warnings.emplace_back("it asks for no lightpaths");
  }
  LP_RETURN_IF_ERROR(CountLightpaths(capacity_gbps, asked));
  const auto too_wide = [&](const DemandSpec& demand) {
    return demand.terms && demand.terms->signal().width_ghz() > Gigahertz(file.spec.grid.step_mhz);
  };
  if (!file.has_grid && !file.spec.grid.flexible && std::ranges::any_of(asked.demands, too_wide)) {
    asked.warnings.emplace_back("some signals are wider than a channel, so --flexible is assumed");
    LP_RETURN_IF_ERROR(MakeFlexible(file));
    LP_ASSIGN_OR_RETURN(wanted.network, Network::Build(file.spec));
  }
  LogWarnings(demands.empty() ? network : demands, asked.warnings);
  wanted.demands = std::move(asked.demands);
  return wanted;
}

absl::StatusOr<Study> InputFlags::Read(Demands need) const {
  LP_ASSIGN_OR_RETURN(Wanted file, ReadNetworkAndDemands());
  return StudyOf(std::move(file), need);
}

absl::StatusOr<Study> InputFlags::StudyOf(Wanted wanted, Demands need) const {
  LP_RETURN_IF_ERROR(planning::rwa::kCapabilities.Check(Printable(network),
                                                        planning::FeaturesOf(*wanted.network)));
  Study study{{wanted.network}};
  if (!fixed.empty()) LP_RETURN_IF_ERROR(ReadFixed(fixed, study));
  if (!wanted.demands && need == Demands::kNeeded) {
    return Invalid("{} holds no demands; give them with --demands", Printable(network));
  }
  if (wanted.demands) LP_RETURN_IF_ERROR(study.SetDemands(*std::move(wanted.demands)));
  return study;
}

}  // namespace lightpath::programs

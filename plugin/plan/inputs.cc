#include "plugin/plan/inputs.h"

#include <utility>

#include <spdlog/spdlog.h>

#include "control/network/status_macros.h"
#include "control/network/text.h"
#include "control/planning/verifier/verifier.h"
#include "plugin/plan/plan_file.h"
#include "plugin/program/serving.h"

namespace lightpath {
namespace {

absl::Status ReadFixed(const std::string& file, Study& study) {
  LP_ASSIGN_OR_RETURN(const v1::Plan plan, ReadPlanFile(file));
  for (const v1::PlannedLightpath& lightpath : plan.lightpaths()) {
    const absl::StatusOr<Placed> placed = PlacedOf(*study.problem.network, lightpath);
    LP_RETURN_IF_ERROR(Within(Printable(file), placed.status()));
    study.problem.fixed.push_back(*placed);
    study.fixed_names.push_back(lightpath.name());
  }
  // With nothing wanted, nothing is unserved, so only the fixed lightpaths can be wrong.
  Problem alone = study.problem;
  alone.goal = Goal::kMostServed;
  const absl::Status sound = Verify(alone, {}).status();
  return sound.ok() ? sound : Invalid("{}: {}", Printable(file), MessageOf(sound));
}

absl::Status CheckPlain(const Network& network) {
  if (!network.grid().flexible && network.modes().empty() && !network.has_gear())
    return absl::OkStatus();
  return Invalid(
      "the network has a flexible grid, modes, regenerators, converters or add/drop groups, which "
      "only protect takes into account; for lightpaths without backups, use protect --protection "
      "none");
}

}  // namespace

absl::Status Study::SetDemands(std::vector<DemandSpec> wanted) {
  LP_RETURN_IF_ERROR(CheckTotal(wanted));
  for (const DemandSpec& demand : wanted) {
    if (!demand.terms) continue;
    return Invalid(
        "the demand from {} to {} has a class, a signal, constraints or a priority, which only "
        "protect takes "
        "into account",
        Quoted(problem.network->node(demand.source).name),
        Quoted(problem.network->node(demand.destination).name));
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
  command.Text("network", "FILE", network, "A network, or a min-RWA instance",
               Command::Need::kRequired);
  command.Text("--demands", "FILE", demands, "A CSV list or matrix, JSON or YAML");
  command.Text("--fixed", "FILE", fixed, "A plan whose lightpaths are there already, and stay");
}

absl::StatusOr<InputFlags::Wanted> InputFlags::ReadNetworkAndDemands() const {
  LP_ASSIGN_OR_RETURN(NetworkFile file, LoadNetwork(network));
  Wanted wanted{.demands = std::move(file.demands)};
  LP_ASSIGN_OR_RETURN(wanted.network, Network::Build(std::move(file.spec)));
  if (wanted.network->has_fibre_switches()) {
    return Invalid("{} has switches of whole fibres, which the planner does not take into account",
                   Printable(network));
  }
  if (!demands.empty()) {
    LP_ASSIGN_OR_RETURN(wanted.demands, ReadDemandsFile(demands, *wanted.network));
    if (wanted.demands->empty()) spdlog::warn("{} asks for no lightpaths", Printable(demands));
  }
  return wanted;
}

absl::StatusOr<Study> InputFlags::Read(Demands need) const {
  LP_ASSIGN_OR_RETURN(Wanted file, ReadNetworkAndDemands());
  LP_RETURN_IF_ERROR(CheckPlain(*file.network));
  Study study{{file.network}};
  if (!fixed.empty()) LP_RETURN_IF_ERROR(ReadFixed(fixed, study));
  if (!file.demands && need == Demands::kNeeded) {
    return Invalid("{} holds no demands; give them with --demands", Printable(network));
  }
  if (file.demands) LP_RETURN_IF_ERROR(study.SetDemands(*std::move(file.demands)));
  return study;
}

}  // namespace lightpath

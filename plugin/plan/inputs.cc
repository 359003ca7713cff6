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

}  // namespace

absl::Status Study::SetDemands(std::vector<DemandSpec> wanted) {
  size_t total = 0;
  for (const DemandSpec& demand : wanted) total += demand.count;
  if (total > kMaxDemands)
    return Invalid("{} lightpaths are wanted; the limit is {}", total, kMaxDemands);
  demands = std::move(wanted);
  problem.connections.clear();
  names.clear();
  for (const DemandSpec& demand : demands) {
    for (size_t copy = 1; copy <= demand.count; ++copy) {
      problem.connections.push_back({demand.source, demand.destination, demand.two_way});
      names.push_back(demand.count == 1 || demand.name.empty()
                          ? demand.name
                          : fmt::format("{}-{}", demand.name, copy));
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

absl::StatusOr<Study> InputFlags::Read(Demands need) const {
  LP_ASSIGN_OR_RETURN(NetworkFile file, LoadNetwork(network));
  Study study;
  LP_ASSIGN_OR_RETURN(study.problem.network, Network::Build(std::move(file.spec)));
  if (!fixed.empty()) LP_RETURN_IF_ERROR(ReadFixed(fixed, study));
  if (!demands.empty()) {
    LP_ASSIGN_OR_RETURN(file.demands, ReadDemandsFile(demands, *study.problem.network));
    if (file.demands->empty()) spdlog::warn("{} asks for no lightpaths", Printable(demands));
  }
  if (!file.demands && need == Demands::kNeeded) {
    return Invalid("{} holds no demands; give them with --demands", Printable(network));
  }
  if (file.demands) LP_RETURN_IF_ERROR(study.SetDemands(*std::move(file.demands)));
  return study;
}

}  // namespace lightpath

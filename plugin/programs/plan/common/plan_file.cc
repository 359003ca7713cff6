#include "plugin/programs/plan/common/plan_file.h"

#include <algorithm>
#include <set>
#include <tuple>
#include <utility>

#include "config/message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/wire/lightpath_message.h"

namespace lightpath::programs {
namespace {

void Fill(v1::PlannedLightpath& message, const Network& network, const std::string& name,
          const planning::rwa::Placed& placed) {
  message.set_name(name);
  message.set_source(network.node(placed.connection.source).name);
  message.set_destination(network.node(placed.connection.destination).name);
  message.set_unidirectional(!placed.connection.two_way);
  if (!placed.route.empty()) wire::Fill(*message.mutable_working(), network, placed.route);
}

// Sets the problem's goal from what the plan claims, and returns the claims.
planning::rwa::Solution ClaimsOf(const v1::Plan& plan, planning::rwa::Problem& problem) {
  problem.converters = plan.converters() && plan.has_congestion_bound() && !plan.has_served();
  if (plan.has_wavelength_limit())
    problem.channels =
        static_cast<int>(std::min<uint32_t>(plan.wavelength_limit(), Grid::kMaxChannels));
  if (plan.has_served()) {
    problem.goal = planning::rwa::Goal::kMostServed;
    const auto wanted = static_cast<int64_t>(problem.connections.size());
    return {.score = wanted - plan.served(),
            .bound = plan.has_served_bound() ? wanted - plan.served_bound() : 0,
            .certified = plan.certified_bound() > 0 ? wanted - plan.certified_bound() : 0};
  }
  if (!plan.has_congestion_bound()) {
    return {.score = plan.wavelengths(),
            .bound = plan.lower_bound(),
            .certified = plan.certified_bound()};
  }
  problem.goal = planning::rwa::Goal::kLeastCongestion;
  return {.score = plan.congestion(),
          .bound = plan.congestion_bound(),
          .certified = plan.certified_bound()};
}

absl::Status ReadParts(const v1::Plan& plan, const planning::rwa::Problem& problem,
                       planning::rwa::Solution& solution) {
  const Network& network = *problem.network;
  size_t fixed = 0;
  for (const v1::PlannedLightpath& lightpath : plan.lightpaths()) {
    LP_ASSIGN_OR_RETURN(planning::rwa::Placed placed, PlacedOf(network, lightpath));
    if (!lightpath.fixed()) {
      solution.lightpaths.push_back(std::move(placed));
    } else if (fixed >= problem.fixed.size() || problem.fixed[fixed++] != placed) {
      return Invalid("its fixed lightpaths are not those of --fixed");
    }
  }
  solution.certificate.resize(network.arc_count());
  for (const v1::ArcWeight& entry : plan.certificate()) {
    LP_ASSIGN_OR_RETURN(const ArcId arc,
                        wire::ArcNamed(network, entry.link(), entry.from_node(), entry.to_node()));
    solution.certificate[arc] = entry.weight();
  }
  return absl::OkStatus();
}

std::multiset<std::tuple<std::string, std::string, bool>> Unserved(const v1::Plan& plan) {
  std::multiset<std::tuple<std::string, std::string, bool>> all;
  for (const v1::PlannedLightpath& each : plan.unserved()) {
    const bool turn = !each.unidirectional() && each.destination() < each.source();
    all.emplace(turn ? each.destination() : each.source(),
                turn ? each.source() : each.destination(), each.unidirectional());
  }
  return all;
}

// A plan may leave out its congestion and its list of the unserved, but not misstate them.
absl::Status CheckSummary(const v1::Plan& plan, const v1::Plan& ours) {
  if (plan.wavelengths() != ours.wavelengths())
    return Invalid("it claims {} wavelengths, but uses {}", plan.wavelengths(), ours.wavelengths());
  if (plan.congestion() != 0 && plan.congestion() != ours.congestion())
    return Invalid("it claims a congestion of {}, but has {}", plan.congestion(),
                   ours.congestion());
  if (!plan.unserved().empty() && Unserved(plan) != Unserved(ours))
    return Invalid("its list of unserved demands is not what it leaves unserved");
  if (plan.optimal() && !ours.optimal())
    return Invalid("it claims to be optimal, but does not meet its bound");
  return absl::OkStatus();
}

}  // namespace

v1::Plan PlanMessage(const Study& study, const planning::rwa::Solution& solution,
                     const planning::rwa::Findings& findings) {
  const planning::rwa::Problem& problem = study.problem;
  const Network& network = *problem.network;
  v1::Plan plan;
  plan.set_wavelengths(findings.wavelengths);
  plan.set_congestion(findings.congestion);
  plan.set_converters(problem.converters);
  if (problem.goal != planning::rwa::Goal::kFewestWavelengths)
    plan.set_wavelength_limit(problem.channels);
  if (problem.goal == planning::rwa::Goal::kLeastCongestion)
    plan.set_congestion_bound(solution.bound);
  const int64_t bound = std::max(solution.bound, findings.certified);
  if (problem.goal == planning::rwa::Goal::kMostServed) {
    const auto wanted = static_cast<int64_t>(problem.connections.size());
    plan.set_served(solution.lightpaths.size());
    plan.set_served_bound(wanted - bound);
    plan.set_certified_bound(wanted - findings.certified);
    plan.set_optimal(plan.served() == plan.served_bound());
  } else {
    // No plan has fewer wavelengths than its congestion, so a bound on that is one on these too.
    plan.set_lower_bound(bound);
    plan.set_certified_bound(findings.certified);
    plan.set_optimal(plan.wavelengths() == plan.lower_bound());
  }

  for (size_t i = 0; i < problem.fixed.size(); ++i) {
    Fill(*plan.add_lightpaths(), network, study.fixed_names[i], problem.fixed[i]);
    plan.mutable_lightpaths()->rbegin()->set_fixed(true);
  }
  for (size_t i = 0; i < solution.lightpaths.size(); ++i) {
    Fill(*plan.add_lightpaths(), network, study.names[findings.serves[i]], solution.lightpaths[i]);
  }
  for (const size_t i : findings.unserved)
    Fill(*plan.add_unserved(), network, study.names[i], {problem.connections[i]});
  for (const ArcId arc : solution.certificate.ids()) {
    if (solution.certificate[arc] == 0) continue;
    v1::ArcWeight& entry = *plan.add_certificate();
    entry.set_link(network.link(LinkOf(arc)).name);
    entry.set_from_node(network.node(network.tail(arc)).name);
    entry.set_to_node(network.node(network.head(arc)).name);
    entry.set_weight(solution.certificate[arc]);
  }
  return plan;
}

void Fill(v1::ModelSummary& message, const planning::ilp::Size& size, bool solved) {
  message.set_variables(static_cast<uint32_t>(size.variables));
  message.set_constraints(static_cast<uint32_t>(size.constraints));
  message.set_optimal_in_model(solved);
}

uint32_t BoundOf(const v1::Plan& plan) {
  return plan.has_served() ? plan.served_bound() : plan.lower_bound();
}

absl::StatusOr<v1::Plan> ReadPlanFile(const std::string& file) {
  v1::Plan plan;
  LP_RETURN_IF_ERROR(Within(Printable(file), ReadMessageFile(file, plan)));
  return plan;
}

absl::StatusOr<planning::rwa::Placed> PlacedOf(const Network& network,
                                               const v1::PlannedLightpath& lightpath) {
  planning::rwa::Placed placed;
  LP_ASSIGN_OR_RETURN(placed.connection.source, network.NodeNamed(lightpath.source()));
  LP_ASSIGN_OR_RETURN(placed.connection.destination, network.NodeNamed(lightpath.destination()));
  placed.connection.two_way = !lightpath.unidirectional();
  LP_ASSIGN_OR_RETURN(placed.route, wire::RouteOf(network, lightpath.working()));
  for (const Hop& hop : placed.route) {
    if (hop.slot.width > 1)
      return Invalid("channel {} of width {} is beyond what can be planned", hop.slot.channel,
                     hop.slot.width);
  }
  if (lightpath.has_backup())
    return Invalid("lightpath {} has a backup, which only protect takes into account",
                   Quoted(lightpath.name()));
  return placed;
}

absl::StatusOr<v1::Plan> VerifyPlan(Study study, const v1::Plan& plan) {
  planning::rwa::Solution solution = ClaimsOf(plan, study.problem);
  if (const absl::Status read = ReadParts(plan, study.problem, solution); !read.ok()) {
    return absl::FailedPreconditionError(read.message());
  }
  LP_ASSIGN_OR_RETURN(const planning::rwa::Findings findings,
                      planning::rwa::Verify(study.problem, solution));
  if (const absl::Status same = CheckSummary(plan, PlanMessage(study, solution, findings));
      !same.ok()) {
    return absl::FailedPreconditionError(same.message());
  }
  solution.bound = findings.certified;
  return PlanMessage(study, solution, findings);
}

}  // namespace lightpath::programs

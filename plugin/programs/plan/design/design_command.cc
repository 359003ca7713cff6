#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include <spdlog/spdlog.h>

#include "config/message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "lightpath/v1/design.pb.h"
#include "plugin/programs/common/channels.h"
#include "plugin/programs/common/classes.h"
#include "plugin/programs/common/table.h"
#include "plugin/programs/plan/common/commands.h"
#include "plugin/programs/plan/design/design_inputs.h"
#include "plugin/programs/plan/protect/protected_plan.h"
#include "plugin/programs/plan/protect/reoptimise.h"
#include "plugin/wire/lightpath_message.h"

namespace lightpath::programs {
namespace {

using std::chrono::steady_clock;

// The planner gets a tenth of the time, to pack the design's lightpaths into fewer wavelengths. It
// starts from scratch, so its plan is used only if it is no worse than the designer's.
constexpr int kPlannerShare = 10;

absl::StatusOr<v1::Plan> PlanFor(const design::Designer& designer, const design::Outcome& outcome,
                                 LimitFlags limits, Duration time) {
  const migration::Snapshot wanted = designer.physical_layer().SnapshotOf(outcome.physical);
  migration::Snapshot lit = wanted;
  for (const LightpathId id : lit.entries.ids()) {
    migration::SnapshotEntry& entry = lit.entries[id];
    entry.reservation =
        ReservationOf(entry.reservation.sharing, outcome.physical[id.index()].routes);
    entry.active = RouteRole::kWorking;
  }
  const migration::LightpathIndex lightpath_index(lit);
  v1::Plan plan = PlanMessage(migration::MigrationState(lightpath_index));
  if (!Interrupted() && !wanted.entries.empty()) {
    limits.time_limit = time;
    LP_ASSIGN_OR_RETURN(const auto planner, Reoptimise(wanted, limits, steady_clock::now()));
    const planning::protection::BestKnown::BoundedPlan found = planner->best_known().current();
    if (found.best.objective().shortfall.empty()) {
      if (std::cmp_less_equal(found.best.usage().channels, plan.wavelengths()))
        plan = PlanMessage(found.best);
      plan.set_lower_bound(found.bounds.channels);
      plan.set_optimal(MeetsItsBound(plan));
    }
  }
  LP_RETURN_IF_ERROR(
      VerifyProtectedPlan(wanted.network, plan, std::nullopt, std::nullopt).status());
  return plan;
}

void AddCircuits(const DesignStudy& study, const design::Outcome& outcome, v1::Design& message) {
  const auto fill = [&](v1::Circuit& circuit, size_t flow, double mbps) {
    const design::Ends ends = study.problem.flows[flow].ends;
    circuit.set_name(study.names[flow]);
    circuit.set_source(study.network->node(NodeId(ends.from)).name);
    circuit.set_destination(study.network->node(NodeId(ends.to)).name);
    circuit.set_rate_gbps(mbps / 1000);
    circuit.set_protection(wire::ProtectionMessage(study.terms.protection));
    circuit.set_unidirectional(!study.problem.duplex);
  };
  std::vector<size_t> parts(study.names.size());
  for (const design::FlowPath& path : outcome.design.paths) ++parts[path.flow];
  std::vector<size_t> numbers(parts.size());
  for (const design::FlowPath& path : outcome.design.paths) {
    v1::Circuit& circuit = *message.add_circuits();
    fill(circuit, path.flow, path.mbps);
    if (parts[path.flow] > 1)
      circuit.set_name(fmt::format("{}/{}", circuit.name(), ++numbers[path.flow]));
    for (const int lightpath : path.lightpaths)
      circuit.add_lightpaths(message.plan().lightpaths(lightpath).name());
  }
  for (size_t flow = 0; flow < parts.size(); ++flow) {
    if (outcome.findings.missing[flow] > 0)
      fill(*message.add_uncarried(), flow, outcome.findings.missing[flow]);
  }
}

v1::Design DesignMessage(const DesignFlags& flags, const DesignStudy& study,
                         const design::Outcome& outcome, v1::Plan plan) {
  const design::Findings& findings = outcome.findings;
  v1::Design message;
  message.set_goal(static_cast<v1::Design::Goal>(static_cast<int>(study.problem.goal) + 1));
  message.set_method(flags.topology.empty() ? flags.method : flags.routing);
  message.set_capacity_gbps(study.problem.capacity / 1000);
  message.set_lightpath_count(outcome.design.lightpaths.size());
  message.set_offered_gbps((findings.carried + findings.uncarried) / 1000);
  message.set_carried_gbps(findings.carried / 1000);
  message.set_congestion_gbps(findings.congestion / 1000);
  if (message.goal() == v1::Design::FEWEST_LIGHTPATHS) {
    message.set_lightpath_count_bound(std::lround(outcome.bound));
  } else if (message.goal() == v1::Design::MOST_TRAFFIC) {
    message.set_carried_bound_gbps(message.offered_gbps() - outcome.bound / 1000);
  } else {
    message.set_congestion_bound_gbps(outcome.bound / 1000);
  }
  message.set_optimal(outcome.optimal && !study.problem.flows.empty());
  *message.mutable_plan() = std::move(plan);
  message.mutable_addresses()->Assign(outcome.addresses.begin(), outcome.addresses.end());
  AddCircuits(study, outcome, message);
  return message;
}

void PrintDesign(const v1::Design& design, const std::vector<double>& loads) {
  Table lightpaths({"LIGHTPATH", "FROM", "TO", "GB/S", "CHANNEL", "HOPS"});
  for (int i = 0; i < design.plan().lightpaths_size(); ++i) {
    const v1::PlannedLightpath& lightpath = design.plan().lightpaths(i);
    lightpaths.Add({lightpath.name(), lightpath.source(), DestinationOf(lightpath),
                    fmt::format("{:g}", loads[i] / 1000),
                    std::to_string(lightpath.working().hops(0).channel()),
                    std::to_string(lightpath.working().hops_size())});
  }
  lightpaths.Print();
  Print("\n");
  // The bounds of the other goals are 0.
  const auto verdict = [&](double figure, double bound) {
    if (bound == 0 || (design.goal() != v1::Design::MOST_TRAFFIC && !design.uncarried().empty()))
      return std::string();
    if (design.optimal()) return std::string(" (optimal)");
    return fmt::format(" (the bound is {:g}, a gap of {:.1f}%)", bound,
                       100 * std::abs(figure / bound - 1));
  };
  Table summary;
  summary.Add({"lightpaths",
               fmt::format("{}{}", design.lightpath_count(),
                           verdict(design.lightpath_count(), design.lightpath_count_bound()))});
  summary.Add(
      {"carried", fmt::format("{:g} of {:g} Gb/s, in {} circuits{}", design.carried_gbps(),
                              design.offered_gbps(), design.circuits_size(),
                              verdict(design.carried_gbps(), design.carried_bound_gbps()))});
  summary.Add({"congestion",
               fmt::format("{:g} Gb/s{}", design.congestion_gbps(),
                           verdict(design.congestion_gbps(), design.congestion_bound_gbps()))});
  summary.Add({"wavelengths", std::to_string(design.plan().wavelengths())});
  summary.Print();
}

absl::Status RunDesign(const DesignFlags& flags, bool json) {
  const Time start = steady_clock::now();
  LP_ASSIGN_OR_RETURN(const DesignStudy study, ReadDesignStudy(flags));
  const Time deadline = flags.limits.DeadlineFrom(start);
  const Duration planner_time =
      std::min<Duration>((deadline - start) / kPlannerShare, std::chrono::minutes(10));
  const auto designer =
      std::make_shared<design::Designer>(study.problem, study.network, study.terms, study.options);
  const auto progress = [designer] {
    const std::optional<design::Outcome> best = designer->best();
    return !best ? "no design yet"
                 : fmt::format("{} lightpaths, {:g} Gb/s uncarried, congestion {:g} Gb/s",
                               best->design.lightpaths.size(), best->findings.uncarried / 1000,
                               best->findings.congestion / 1000);
  };
  CatchInterrupts();
  const absl::Status status =
      RunUntil({[designer] { return designer->Run(); }, [designer] { designer->Stop(); }, progress},
               start, deadline == kNever ? kNever : deadline - planner_time);
  const std::optional<design::Outcome> outcome = designer->best();
  if (!outcome)
    return status.ok() || absl::IsCancelled(status)
               ? absl::DeadlineExceededError("no design was found in time")
               : status;
  if (!status.ok() && !absl::IsCancelled(status))
    spdlog::error("{}; this is the best design until then", MessageOf(status));
  LP_ASSIGN_OR_RETURN(v1::Plan plan, PlanFor(*designer, *outcome, flags.limits, planner_time));
  const v1::Design message = DesignMessage(flags, study, *outcome, std::move(plan));
  if (!message.uncarried().empty() && study.problem.goal != design::Goal::kMostTraffic) {
    spdlog::warn(
        "this method has found no way to carry {:g} Gb/s; transponders, spectrum or routes of that "
        "class may be short",
        outcome->findings.uncarried / 1000);
  }
  if (outcome->findings.congestion > study.problem.capacity * (1 + 1e-9)) {
    spdlog::warn("the fullest lightpath would carry {:g} Gb/s, which is over its capacity",
                 message.congestion_gbps());
  }
  json ? Print(ToJson(message, JsonLayout::kOneLine))
       : PrintDesign(message, outcome->findings.loads);
  return absl::OkStatus();
}

}  // namespace

void AddDesignCommand(Command& program, const bool& json) {
  const auto flags = std::make_shared<DesignFlags>();
  Command command =
      program.Subcommand("design", "Choose lightpaths for traffic in Gb/s, and groom it onto them");
  flags->AddTo(command);
  command.Does([flags, &json] { return RunDesign(*flags, json); });
}

}  // namespace lightpath::programs

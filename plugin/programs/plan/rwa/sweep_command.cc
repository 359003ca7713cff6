#include <cmath>
#include <memory>
#include <random>

#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>

#include "config/message.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/programs/common/table.h"
#include "plugin/programs/plan/common/commands.h"
#include "plugin/programs/plan/common/plan_file.h"
#include "plugin/programs/plan/rwa/run.h"

namespace lightpath::programs {
namespace {

struct SweepFlags {
  InputFlags inputs;
  RunFlags run;
  std::string growth;
  uint64_t random_max = 0;
  uint64_t samples = 10;
};

struct Scenario {
  std::string name;
  double factor = 0;  // 0 for a random matrix.
};

absl::StatusOr<std::vector<Scenario>> ScenariosOf(const SweepFlags& flags) {
  if (flags.growth.empty() == (flags.random_max == 0))
    return Invalid("give either --growth or --random-max");
  if (flags.random_max > 0 && !flags.inputs.demands.empty())
    return Invalid("--random-max makes its own demands; leave out --demands");
  std::vector<Scenario> scenarios;
  for (uint64_t i = 1; flags.random_max > 0 && i <= flags.samples; ++i)
    scenarios.push_back({fmt::format("matrix {}", i)});
  if (flags.random_max > 0) return scenarios;
  for (const absl::string_view word : absl::StrSplit(flags.growth, ',')) {
    double factor = 0;
    if (!absl::SimpleAtod(word, &factor) || std::isnan(factor) || factor <= 0 ||
        factor > kMaxDemands) {
      return Invalid("--growth: {} is not a factor above 0; write a list such as 1,1.5,2",
                     Quoted(std::string(word)));
    }
    scenarios.push_back({fmt::format("x{:g}", factor), factor});
  }
  return scenarios;
}

// Carries each rounding over to the next demand, so that the total grows by the factor.
std::vector<DemandSpec> Grown(std::vector<DemandSpec> demands, double factor) {
  double owed = 0;
  for (DemandSpec& demand : demands) {
    owed += static_cast<double>(demand.count) * factor;
    demand.count = static_cast<size_t>(std::floor(owed + 0.5));
    owed -= static_cast<double>(demand.count);
  }
  return demands;
}

// One-way, as in the papers. It stops once it is past the limit, which SetDemands then reports.
std::vector<DemandSpec> RandomMatrix(const Network& network, uint64_t most,
                                     std::mt19937_64& random) {
  std::vector<DemandSpec> demands;
  for (const NodeId source : network.nodes()) {
    for (const NodeId destination : network.nodes()) {
      const size_t count = source == destination ? 0 : random() % (most + 1);
      if (count > 0 && demands.size() <= kMaxDemands)
        demands.push_back({"", source, destination, count, false});
    }
  }
  return demands;
}

void PrintSweep(const v1::Sweep& sweep) {
  if (sweep.rows().empty()) return;
  const v1::Plan& first = sweep.rows(0).plan();
  const char* goal = first.has_congestion_bound() ? "CONGESTION" : "WAVELENGTHS";
  Table table(
      {"SCENARIO", "DEMANDS", first.has_served() ? "SERVED" : goal, "BOUND", "OPTIMAL", "SECONDS"});
  for (const v1::Sweep::Row& row : sweep.rows()) {
    const v1::Plan& plan = row.plan();
    const uint32_t used = plan.has_congestion_bound() ? plan.congestion() : plan.wavelengths();
    const uint32_t achieved = plan.has_served() ? plan.served() : used;
    const uint32_t bound = BoundOf(plan);
    table.Add({row.scenario(), std::to_string(row.demands()), std::to_string(achieved),
               std::to_string(bound), achieved == bound ? "yes" : "not proven",
               fmt::format("{:.2f}", row.seconds())});
  }
  table.Print();
}

absl::Status RunScenarios(const SweepFlags& flags, v1::Sweep& sweep) {
  LP_ASSIGN_OR_RETURN(const std::vector<Scenario> scenarios, ScenariosOf(flags));
  LP_ASSIGN_OR_RETURN(const Study base,
                      flags.inputs.Read(flags.random_max > 0 ? InputFlags::Demands::kOptional
                                                             : InputFlags::Demands::kNeeded));
  std::mt19937_64 random(flags.run.seed);
  CatchInterrupts();
  for (const auto& [name, factor] : scenarios) {
    Study study = base;
    LP_RETURN_IF_ERROR(
        Within(name, study.SetDemands(factor > 0 ? Grown(base.demands, factor)
                                                 : RandomMatrix(*base.problem.network,
                                                                flags.random_max, random))));
    const Time start = std::chrono::steady_clock::now();
    absl::StatusOr<v1::Plan> plan = RunPlanner(study, flags.run, start);
    LP_RETURN_IF_ERROR(Within(name, plan.status()));
    v1::Sweep::Row& row = *sweep.add_rows();
    row.set_scenario(name);
    row.set_demands(study.problem.connections.size());
    row.set_seconds(
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    plan->clear_lightpaths();
    plan->clear_unserved();
    plan->clear_certificate();
    *row.mutable_plan() = *plan;
    if (Interrupted()) break;
  }
  return absl::OkStatus();
}

}  // namespace

void AddSweepCommand(Command& program, const bool& json) {
  const auto flags = std::make_shared<SweepFlags>();
  Command command = program.Subcommand(
      "sweep", "Plan for growing or random demands; the limits are for each plan");
  flags->inputs.AddTo(command);
  command.Text("--growth", "FACTORS", flags->growth,
               "Multiply the demands by each, such as 1,1.5,2");
  command.Count("--random-max", flags->random_max, 1, kMaxDemands,
                "Or draw 0 to N one-way lightpaths for each pair");
  command.Count("--samples", flags->samples, 1, 100'000, "How many random matrices");
  flags->run.AddTo(command);
  command.Does([flags, &json] {
    v1::Sweep sweep;
    absl::Status status = RunScenarios(*flags, sweep);
    // The rows before an error are worth having.
    if (!json) {
      PrintSweep(sweep);
    } else if (status.ok() || !sweep.rows().empty()) {
      Print(ToJson(sweep));
    }
    return status;
  });
}

}  // namespace lightpath::programs

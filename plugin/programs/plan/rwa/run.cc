#include "plugin/programs/plan/rwa/run.h"

#include <memory>
#include <utility>

#include <spdlog/spdlog.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/planning/rwa/methods/planner.h"
#include "plugin/programs/plan/common/plan_file.h"

namespace lightpath::programs {
namespace {

std::string Progress(const planning::rwa::Planner& planner) {
  const planning::rwa::BestKnown& best_known = planner.best_known();
  const planning::rwa::Problem& problem = planner.instance().problem();
  if (best_known.score() == planning::rwa::BestKnown::kNoPlan) return "looking for a first plan";
  if (problem.goal == planning::rwa::Goal::kMostServed) {
    const auto wanted = static_cast<int64_t>(problem.connections.size());
    return fmt::format("{} served, at most {}", wanted - best_known.score(),
                       wanted - best_known.bound());
  }
  return fmt::format("{} {}, at least {}", best_known.score(),
                     problem.goal == planning::rwa::Goal::kLeastCongestion ? "on the fullest fibre"
                                                                           : "wavelengths",
                     best_known.bound());
}

Solver SolverOf(const std::shared_ptr<planning::rwa::Planner>& planner) {
  return {[planner] { return planner->Run(); }, [planner] { planner->Stop(); },
          [planner] { return Progress(*planner); },
          [planner] {
            if (planner->lp_file_pending()) return false;
            planner->OfferFirstFit();
            return true;
          }};
}

absl::Status Pose(const RunFlags& flags, planning::rwa::Problem& problem) {
  if (std::cmp_greater(flags.wavelengths, problem.network->grid().channels)) {
    return Invalid("--wavelengths is {}, but the network's grid has {} channels", flags.wavelengths,
                   problem.network->grid().channels);
  }
  if (flags.wavelengths > 0) {
    problem.goal = planning::rwa::Goal::kMostServed;
    problem.channels = static_cast<int>(flags.wavelengths);
  }
  planning::rwa::Pose(flags.method, problem);
  if (problem.goal == planning::rwa::Goal::kLeastCongestion && flags.wavelengths == 0)
    problem.channels = problem.network->grid().channels;
  for (const planning::rwa::Placed& fixed : problem.fixed) {
    for (const Hop& hop : fixed.route) {
      if (hop.slot.channel < problem.channels) continue;
      return Invalid("a fixed lightpath is on channel {}, beyond the {} wavelengths",
                     hop.slot.channel, problem.channels);
    }
  }
  return absl::OkStatus();
}

planning::rwa::PlanOptions OptionsOf(const RunFlags& flags) {
  return {.method = flags.method,
          .seed = flags.seed,
          .threads = flags.threads,
          .work_limit = flags.steps(),
          .paths = flags.paths,
          .slack = flags.slack,
          .search_first = flags.start == "search",
          .memory_limit_mb = static_cast<int>(flags.memory_limit_mb),
          .lp_file = flags.lp_file};
}

}  // namespace

void RunFlags::AddTo(Command& command) {
  command.Choice("--method", planning::rwa::MethodNames(), method, "How to plan");
  command.Count("--wavelengths", wavelengths, 1, Grid::kMaxChannels,
                "Serve as many as fit in this many");
  command.Count("-K,--paths", paths, 1, 1000,
                "Shortest paths per pair, for path, path-symmetric and link-kpath");
  command.Count("-D,--slack", slack, 0, kMaxNodes, "Hops beyond the fewest, for link-dthresh");
  command.Choice("--start", {"search", "first-fit"}, start, "The plan that a model starts from");
  LimitFlags::AddTo(command);
}

bool WarnIfBeyondGrid(const v1::Plan& plan, const Network& network) {
  const int channels = network.grid().channels;
  if (std::cmp_less_equal(plan.wavelengths(), channels)) return false;
  spdlog::warn(
      "the plan needs {0} wavelengths, and the grid has {1}; --wavelengths {1} shows what fits",
      plan.wavelengths(), channels);
  return true;
}

absl::StatusOr<v1::Plan> RunPlanner(Study study, const RunFlags& flags, Time start) {
  LP_RETURN_IF_ERROR(Pose(flags, study.problem));
  const auto planner = std::make_shared<planning::rwa::Planner>(study.problem, OptionsOf(flags));
  const absl::Status status = RunUntil(SolverOf(planner), start, flags.DeadlineFrom(start));
  const std::optional<planning::rwa::Solution> solution = planner->best_known().solution();
  // A failure inside GLPK leaves the plan so far valid.
  if (solution && absl::IsInternal(status)) {
    spdlog::error("{}; this is the best plan until then", MessageOf(status));
  } else {
    LP_RETURN_IF_ERROR(status);
  }
  if (!solution) {
    return absl::ResourceExhaustedError(
        fmt::format("{} serves every demand within {} wavelengths",
                    planner->best_known().infeasible() ? "no plan" : "no plan was found that",
                    study.problem.channels));
  }

  const absl::StatusOr<planning::rwa::Findings> findings =
      planning::rwa::Verify(study.problem, *solution);
  if (!findings.ok())
    return absl::InternalError("the verifier rejects the plan: " + MessageOf(findings.status()));
  v1::Plan plan = PlanMessage(study, *solution, *findings);
  WarnIfBeyondGrid(plan, *study.problem.network);
  plan.set_method(flags.method);
  if (const std::optional<planning::rwa::ModelNotes> notes = planner->notes()) {
    Fill(*plan.mutable_model(), notes->size, notes->solved);
  }
  return plan;
}

}  // namespace lightpath::programs

#include "plugin/programs/plan/protect/reoptimise.h"

#include <utility>

#include <spdlog/spdlog.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::programs {
namespace {

std::string Progress(const planning::protection::BestKnown& best_known) {
  const migration::Objective objective = best_known.objective();
  return fmt::format("{} degraded, score {}, at least {}", objective.shortfall.size(),
                     objective.score, best_known.score_bound());
}

}  // namespace

absl::StatusOr<std::shared_ptr<const planning::protection::Reoptimiser>> Reoptimise(
    migration::Snapshot snapshot, const LimitFlags& limits, Time start,
    std::optional<size_t> model_paths) {
  auto solver = std::make_shared<planning::protection::Reoptimiser>(
      std::move(snapshot), planning::protection::ReoptimiserOptions{
                               limits.seed, limits.threads, limits.steps(),
                               static_cast<int>(limits.memory_limit_mb), model_paths});
  CatchInterrupts();
  const absl::Status status =
      RunUntil({[solver] { return solver->Run(); }, [solver] { solver->Stop(); },
                [solver] { return Progress(solver->best_known()); }},
               start, limits.DeadlineFrom(start));
  // A failure inside GLPK leaves the plan so far valid.
  if (!absl::IsInternal(status)) LP_RETURN_IF_ERROR(status);
  if (!status.ok()) spdlog::error("{}; this is the best plan until then", MessageOf(status));
  return solver;
}

}  // namespace lightpath::programs

#include "control/planning/rwa/methods/automatic.h"

#include <algorithm>
#include <thread>
#include <utility>
#include <vector>

#include "control/planning/rwa/bounds/flow_bound.h"
#include "control/planning/rwa/heuristics/baselines.h"
#include "control/planning/rwa/heuristics/spider.h"
#include "control/planning/rwa/methods/modelled.h"
#include "control/planning/rwa/negotiation/search.h"

namespace lightpath::planning::rwa {
namespace {

constexpr int64_t kQuickBoundSteps = 200'000'000;
constexpr int64_t kSliceSteps = 5'000'000;
constexpr double kFinestGap = 0.002;

}  // namespace

void BoundQuickly(const Instance& instance, BestKnown& best_known, WorkBudget& budget) {
  WorkBudget share(budget, kQuickBoundSteps);
  FlowBound(instance, best_known).Improve(0.02, share);
}

absl::Status RunAutomatic(Planner& planner, WorkBudget& budget) {
  const Instance& instance = planner.instance();
  const PlanOptions& options = planner.options();
  BestKnown& best_known = planner.best_known();
  absl::StatusOr<Plan> exact = ColourSpider(instance);
  best_known.Offer(exact.ok() ? *std::move(exact) : FirstFit(instance, ShortestRoutes(instance)));
  FlowBound bound(instance, best_known);
  {
    // A rough bound is enough as a first target. A count of unserved lightpaths is a larger number
    // than one of wavelengths, so its gap may be larger too.
    const bool lightpaths = instance.goal() == Goal::kMostServed;
    WorkBudget share(budget, std::min(kQuickBoundSteps, options.work_limit / 4));
    bound.Improve(0.3 + (lightpaths ? static_cast<double>(instance.size()) / 200 : 0), share);
  }
  if (best_known.closed() || best_known.infeasible()) {
    return absl::OkStatus();
  }

  const std::vector<Candidates> anywhere;
  std::vector<std::jthread> workers;
  for (size_t thread = 1; thread < options.threads; ++thread) {
    workers.emplace_back([&, thread, own = budget.Twin()]() mutable {
      Search(instance, anywhere, best_known, options.seed * options.threads + thread).Run(own);
    });
  }
  Search search(instance, anywhere, best_known, options.seed * options.threads);
  absl::Status status;
  int64_t turn = kSliceSteps;
  for (int stalls = 0; !budget.exhausted();) {
    WorkBudget searching(budget, kSliceSteps);
    if (!search.Run(searching)) break;
    turn += searching.spent();
    if (std::exchange(stalls, search.stalls()) == search.stalls()) continue;
    WorkBudget proving(budget, turn);
    bound.Improve(kFinestGap, proving);
    // A model starts afresh each time, so each turn must be longer than the last.
    if (status.ok()) status = TryExactModel(planner, proving);
  }
  return status;
}

}  // namespace lightpath::planning::rwa

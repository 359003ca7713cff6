#include "control/planning/protection/reoptimiser/exact.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "control/base/status_macros.h"
#include "control/planning/ilp/glpk.h"
#include "control/planning/protection/layout/sequencer.h"
#include "control/planning/protection/reoptimiser/protection_model.h"

namespace lightpath::planning::protection {
namespace {

class LexicographicSolver {
 public:
  LexicographicSolver(const CandidatePaths& candidates, BestKnown& best_known, int memory_limit_mb,
                      WorkBudget& budget)
      : candidates_(candidates),
        best_known_(best_known),
        memory_limit_mb_(memory_limit_mb),
        budget_(budget),
        formulation_(candidates),
        model_(formulation_.model()),
        objective_(best_known.objective()) {}

  absl::Status Run(ExactNotes& notes) {
    notes.size = model_.size();
    migration::Shortfall shortfall;
    for (const auto& [rank, variable] : formulation_.shortfall()) {
      LP_RETURN_IF_ERROR(Minimise(variable, std::ranges::count(objective_.shortfall, rank), 0));
      shortfall.insert(shortfall.end(), reached_, rank);
      if (candidates_.complete() && formulation_.shortfall().size() == 1) {
        best_known_.Prove({.degraded = static_cast<size_t>(proven_)});
      }
    }
    // The known bound holds only for plans that serve the incumbent's lightpaths. If some are
    // unserved, another plan might serve others.
    const bool all_served = best_known_.objective().shortfall.empty();
    LP_RETURN_IF_ERROR(Minimise(formulation_.score(), objective_.score,
                                all_served ? best_known_.score_bound() : 0));
    notes.solved = all_proven_;
    const migration::Objective known = best_known_.objective();
    notes.attained = notes.solved && known.shortfall == shortfall && known.score == reached_ &&
                     known.outages == 0;
    if (candidates_.complete()) {
      const bool packs =
          candidates_.origin().lightpath_index().snapshot().goal == WindowGoal::kPack;
      best_known_.Prove({.bounds = packs ? migration::Bounds{.channels = static_cast<int>(proven_)}
                                         : migration::Bounds{.channel_links = proven_},
                         .covers = [shortfall](const migration::MigrationState&,
                                               const migration::Objective& objective) {
                           return objective.shortfall == shortfall;
                         }});
    }
    LP_RETURN_IF_ERROR(
        Minimise(formulation_.disruptions(), static_cast<int64_t>(objective_.disruptions), 0));
    return Minimise(formulation_.moves(), static_cast<int64_t>(objective_.moves), 0);
  }

 private:
  // Minimises the variable, sets reached_ and proven_, and limits it to reached_ from then on.
  // `known` is the incumbent's value, which counts until the model has found a solution of its
  // own.
  absl::Status Minimise(ilp::Variable variable, int64_t known, int64_t least) {
    reached_ = best_ ? static_cast<int64_t>((*best_)[variable]) : known;
    proven_ = std::min(least, reached_);
    if (proven_ < reached_ && !budget_.exhausted()) {
      ilp::Model model = model_;
      model.SetCost(variable, 1);
      model.AtMost(ilp::Name("better"), {{variable}}, static_cast<double>(reached_ - 1));
      std::optional<ilp::Values> found;
      const absl::Status solved = ilp::Solve(
          model, std::nullopt,
          {.on_solution =
               [&](const ilp::Values& values) {
                 found = values;
                 reached_ = static_cast<int64_t>(values[variable]);
                 Offer(values);
               },
           .on_bound =
               [&](int64_t bound) { proven_ = std::max(proven_, std::min(bound, reached_)); },
           .satisfied = [&] { return proven_ >= reached_; }},
          memory_limit_mb_, budget_);
      LP_RETURN_IF_ERROR(solved);
      if (found) best_ = std::move(found);
    }
    all_proven_ = all_proven_ && proven_ >= reached_;
    model_.AtMost(ilp::Name("reached", variable.index()), {{variable}},
                  static_cast<double>(reached_));
    return absl::OkStatus();
  }

  void Offer(const ilp::Values& values) {
    best_known_.Offer(Sequence(candidates_.origin(), formulation_.LayoutOf(values),
                               Outages::kWhereAllowed, budget_)
                          .best);
  }

  const CandidatePaths& candidates_;
  BestKnown& best_known_;
  const int memory_limit_mb_;
  WorkBudget& budget_;
  const ProtectionModel formulation_;
  ilp::Model model_;
  const migration::Objective objective_;
  std::optional<ilp::Values> best_;
  int64_t reached_ = 0;
  int64_t proven_ = 0;
  bool all_proven_ = true;
};

}  // namespace

absl::Status SolveExactly(const CandidatePaths& candidates, BestKnown& best_known,
                          int memory_limit_mb, WorkBudget& budget, ExactNotes& notes) {
  return LexicographicSolver(candidates, best_known, memory_limit_mb, budget).Run(notes);
}

}  // namespace lightpath::planning::protection

#include "control/planning/protection/reoptimiser/exact.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "control/base/status_macros.h"
#include "control/planning/ilp/glpk.h"
#include "control/planning/protection/layout/sequencer.h"
#include "control/planning/protection/reoptimiser/protection_model.h"

namespace lightpath {
namespace {

class Descent {
 public:
  Descent(const Catalogue& catalogue, Podium& podium, int memory_limit_mb, Effort& effort)
      : catalogue_(catalogue),
        podium_(podium),
        memory_limit_mb_(memory_limit_mb),
        effort_(effort),
        formulation_(catalogue),
        model_(formulation_.model()),
        merit_(podium.merit()) {}

  absl::Status Run(ExactNotes& notes) {
    notes.size = model_.size();
    Shortfall shortfall;
    for (const auto& [rank, variable] : formulation_.shortfall()) {
      LP_RETURN_IF_ERROR(Minimise(variable, std::ranges::count(merit_.shortfall, rank), 0));
      shortfall.insert(shortfall.end(), reached_, rank);
      if (catalogue_.complete() && formulation_.shortfall().size() == 1) {
        podium_.Prove({.in_need = static_cast<size_t>(proven_)});
      }
    }
    // The podium's bound is for the lightpaths that its plan serves, where others might be served.
    const bool all_served = podium_.merit().shortfall.empty();
    LP_RETURN_IF_ERROR(
        Minimise(formulation_.score(), merit_.score, all_served ? podium_.score_bound() : 0));
    notes.solved = all_proven_;
    const Merit posted = podium_.merit();
    notes.attained = notes.solved && posted.shortfall == shortfall && posted.score == reached_ &&
                     posted.outages == 0;
    if (catalogue_.complete()) {
      const bool packs = catalogue_.origin().roster().snapshot().goal == WindowGoal::kPack;
      podium_.Prove({.bounds = packs ? Bounds{.channels = static_cast<int>(proven_)}
                                     : Bounds{.channel_links = proven_},
                     .covers = [shortfall](const Replica&, const Merit& merit) {
                       return merit.shortfall == shortfall;
                     }});
    }
    LP_RETURN_IF_ERROR(Minimise(formulation_.hits(), static_cast<int64_t>(merit_.hits), 0));
    return Minimise(formulation_.moves(), static_cast<int64_t>(merit_.moves), 0);
  }

 private:
  // Sets reached_ and proven_, and holds the variable to the first from then on. `posted` is what
  // the podium's plan has, which counts until the model has found a better one.
  absl::Status Minimise(ilp::Variable variable, int64_t posted, int64_t least) {
    reached_ = best_ ? static_cast<int64_t>((*best_)[variable]) : posted;
    proven_ = std::min(least, reached_);
    if (proven_ < reached_ && !effort_.exhausted()) {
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
                 Post(values);
               },
           .on_bound =
               [&](int64_t bound) { proven_ = std::max(proven_, std::min(bound, reached_)); },
           .satisfied = [&] { return proven_ >= reached_; }},
          memory_limit_mb_, effort_);
      LP_RETURN_IF_ERROR(solved);
      if (found) best_ = std::move(found);
    }
    all_proven_ = all_proven_ && proven_ >= reached_;
    model_.AtMost(ilp::Name("reached", variable.index()), {{variable}},
                  static_cast<double>(reached_));
    return absl::OkStatus();
  }

  void Post(const ilp::Values& values) {
    podium_.Post(Sequence(catalogue_.origin(), formulation_.LayoutOf(values),
                          Outages::kWhereAllowed, effort_)
                     .best);
  }

  const Catalogue& catalogue_;
  Podium& podium_;
  const int memory_limit_mb_;
  Effort& effort_;
  const ProtectionModel formulation_;
  ilp::Model model_;
  const Merit merit_;
  std::optional<ilp::Values> best_;
  int64_t reached_ = 0;
  int64_t proven_ = 0;
  bool all_proven_ = true;
};

}  // namespace

absl::Status SolveExactly(const Catalogue& catalogue, Podium& podium, int memory_limit_mb,
                          Effort& effort, ExactNotes& notes) {
  return Descent(catalogue, podium, memory_limit_mb, effort).Run(notes);
}

}  // namespace lightpath

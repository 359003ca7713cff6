#include "control/planning/rwa/methods/modelled.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/planning/ilp/glpk.h"
#include "control/planning/rwa/heuristics/baselines.h"
#include "control/planning/rwa/methods/automatic.h"
#include "control/planning/rwa/models/candidates.h"
#include "control/planning/rwa/models/flow_model.h"
#include "control/planning/rwa/models/ring_model.h"
#include "control/planning/rwa/models/symmetric.h"
#include "control/planning/rwa/negotiation/search.h"

namespace lightpath::planning::rwa {
namespace {

// Beyond these, GLPK rarely does better than more searching.
constexpr double kPromisingLinkVariables = 20'000;
constexpr double kPromisingRingVariables = 50'000;
constexpr int64_t kSearchSliceSteps = 1'000'000;
constexpr int kStallsBeforeModel = 4;

absl::Status CheckFits(const Planner& planner, const ilp::Size& size) {
  const int limit = planner.options().memory_limit_mb;
  if (size.megabytes() <= limit) return absl::OkStatus();
  return absl::ResourceExhaustedError(fmt::format(
      "the {} model would have about {:.3g} variables and {:.3g} constraints, and take about "
      "{:.3g} MB; "
      "the memory limit is {} MB",
      planner.options().method, size.variables, size.constraints, size.megabytes(), limit));
}

// Plans that the model leaves out score `beyond` or more, so its bounds are capped at that.
absl::Status Solve(const Formulation& formulation, BestKnown& best_known, int64_t beyond,
                   const PlanOptions& options, WorkBudget& budget) {
  if (best_known.closed()) return absl::OkStatus();
  const std::optional<Plan> start = best_known.plan();
  const ilp::Hooks hooks{
      .on_solution =
          [&](const ilp::Values& values) { best_known.Offer(formulation.PlanOf(values)); },
      .on_bound = [&](int64_t bound) { best_known.RaiseBound(std::min(bound, beyond)); },
      .satisfied = [&] { return best_known.closed(); }};
  return ilp::Solve(formulation.model(), start ? formulation.ValuesOf(*start) : std::nullopt, hooks,
                    options.memory_limit_mb, budget);
}

using Builder = std::function<std::unique_ptr<Formulation>(int64_t bound)>;

// Writes the model to a file if that was asked for, solves it, and records its size.
absl::Status Use(Planner& planner, const Builder& build, BestKnown& best_known, int64_t beyond,
                 WorkBudget& budget) {
  const PlanOptions& options = planner.options();
  if (!options.lp_file.empty()) {
    planner.set_lp_file_pending(true);
    // Without our bound, so that another solver is a check on it.
    LP_RETURN_IF_ERROR(ilp::WriteLp(build(0)->model(), options.lp_file));
    planner.set_lp_file_pending(false);
  }
  const std::unique_ptr<Formulation> formulation = build(best_known.bound());
  planner.Note({formulation->model().size()});
  LP_RETURN_IF_ERROR(Solve(*formulation, best_known, beyond, options, budget));
  planner.Note({formulation->model().size(), best_known.closed()});
  return absl::OkStatus();
}

Path ShortestAmong(const Candidates& candidates, const Commodity& commodity, const Network& network,
                   ShortestPaths& search) {
  if (!candidates.paths.empty()) return candidates.paths.front();
  Lengths lengths(network.arc_count(), kFar);
  for (const ArcId arc : candidates.arcs) lengths[arc] = 1;
  search.From(commodity.source, lengths, false);
  return search.PathTo(commodity.destination);
}

// Offers starting plans that use only the candidates.
void FindStart(const Instance& instance, const std::vector<Candidates>& candidates,
               BestKnown& best_known, const PlanOptions& options, WorkBudget& budget) {
  std::vector<Path> paths(instance.size());
  ShortestPaths search(instance.network());
  for (size_t i = 0; i < candidates.size(); ++i) {
    const Commodity& commodity = instance.commodities()[i];
    const Path path = ShortestAmong(candidates[i], commodity, instance.network(), search);
    for (const size_t member : commodity.members) paths[member] = path;
  }
  best_known.Offer(FirstFit(instance, paths));
  if (!options.search_first) return;

  // Few wavelengths mean little congestion.
  Problem packing = instance.problem();
  if (packing.goal == Goal::kLeastCongestion) packing.goal = Goal::kFewestWavelengths;
  const Instance packed(std::move(packing));
  BestKnown own(packed, best_known);
  own.Offer(FirstFit(packed, paths));
  Search searcher(packed, candidates, own, options.seed);
  while (!best_known.closed() && !budget.exhausted() && searcher.stalls() < kStallsBeforeModel) {
    WorkBudget turn(budget, kSearchSliceSteps);
    if (!searcher.Run(turn)) break;
  }
}

std::vector<Candidates> CandidatesFor(const Instance& instance, FlowMethod method,
                                      const PlanOptions& options) {
  switch (method) {
    case FlowMethod::kLink:
      return ArcsNearShortest(instance, kFar);
    case FlowMethod::kLinkDThresh:
      return ArcsNearShortest(instance, static_cast<double>(options.slack));
    case FlowMethod::kLinkKPath:
      return ArcsOfPaths(ShortestPathCandidates(instance, options.paths));
    default:
      return ShortestPathCandidates(instance, options.paths);
  }
}

ilp::Size FullLinkModelSize(const Instance& instance, int channels) {
  const auto arcs =
      static_cast<double>(instance.commodities().size() * instance.network().arc_count());
  return FlowModelSize(instance, arcs, arcs, channels);
}

// How many channels a model needs to contain the incumbent; all of them if there is none.
int ChannelsFor(const Instance& instance, const BestKnown& best_known) {
  const int channels = instance.problem().channels;
  if (instance.goal() != Goal::kFewestWavelengths) return channels;
  return static_cast<int>(std::min<int64_t>(best_known.score(), channels));
}

absl::Status SolveFlowModel(Planner& planner, const Instance& instance, FlowMethod method,
                            BestKnown& best_known, WorkBudget& budget) {
  const bool fewest = instance.goal() == Goal::kFewestWavelengths;
  const int all = instance.problem().channels;
  const int least =
      instance.goal() == Goal::kMostServed ? all : static_cast<int>(best_known.bound());
  if (method == FlowMethod::kLink)
    LP_RETURN_IF_ERROR(CheckFits(planner, FullLinkModelSize(instance, least)));
  const std::vector<Candidates> candidates = CandidatesFor(instance, method, planner.options());
  LP_RETURN_IF_ERROR(CheckFits(planner, FlowModelSize(instance, candidates, least)));
  FindStart(instance, candidates, best_known, planner.options(), budget);

  int channels = ChannelsFor(instance, best_known);
  if (fewest && method >= FlowMethod::kPath && !best_known.closed()) {
    // The paper finds LFAP about a quarter above the optimum.
    const int guess =
        static_cast<int>(std::ceil(0.8 * instance.Wavelengths(Lfap(instance, budget))));
    channels = std::min(channels, std::max(guess, least));
  }
  // The channels of the starting plan are usually enough, but only all of them prove anything.
  const std::optional<Plan> start = best_known.plan();
  if (instance.goal() == Goal::kLeastCongestion && !instance.problem().converters && start)
    channels = instance.Wavelengths(*start);

  const auto fits = [&] {
    return CheckFits(planner, FlowModelSize(instance, candidates, channels));
  };
  const Builder build = [&](int64_t bound) {
    return NewFlowModel(instance, candidates, channels, bound);
  };
  LP_RETURN_IF_ERROR(fits());
  while (true) {
    const int64_t beyond = fewest           ? channels + 1
                           : channels < all ? best_known.bound()
                                            : ilp::kInfeasible;
    LP_RETURN_IF_ERROR(Use(planner, build, best_known, beyond, budget));
    if (best_known.closed() || best_known.infeasible() || budget.exhausted())
      return absl::OkStatus();
    const int wider = fewest ? static_cast<int>(best_known.bound()) : all;
    if (wider <= channels) return absl::OkStatus();
    channels = wider;
    // If there is a plan already, a model that is too large loses only the proof, and is no error.
    if (const absl::Status size = fits(); !size.ok()) return start ? absl::OkStatus() : size;
  }
}

}  // namespace

absl::Status RunFlowModel(Planner& planner, FlowMethod method, WorkBudget& budget) {
  const Instance& instance = planner.instance();
  BoundQuickly(instance, planner.best_known(), budget);
  if (planner.best_known().infeasible()) return absl::OkStatus();
  if (method == FlowMethod::kLink)
    return SolveFlowModel(planner, instance, method, planner.best_known(), budget);
  if (method != FlowMethod::kPathSymmetric) {
    BestKnown within(instance, planner.best_known());
    return SolveFlowModel(planner, instance, method, within, budget);
  }
  const Pairing pairing(instance);
  const Instance paired(pairing.paired());
  BestKnown within(paired, planner.best_known(),
                   [&](const Plan& plan) { return pairing.Unpair(plan); });
  BoundQuickly(paired, within, budget);
  return SolveFlowModel(planner, paired, method, within, budget);
}

absl::Status RunRingModel(Planner& planner, RingMethod method, WorkBudget& budget) {
  const Instance& instance = planner.instance();
  BestKnown& best_known = planner.best_known();
  LP_RETURN_IF_ERROR(CheckRing(instance));
  LP_RETURN_IF_ERROR(CheckFits(planner, RingModelSize(instance, method)));
  BoundQuickly(instance, best_known, budget);
  if (best_known.infeasible()) return absl::OkStatus();
  FindStart(instance, ShortestPathCandidates(instance, 2), best_known, planner.options(), budget);
  const Builder build = [&](int64_t bound) { return NewRingModel(instance, method, bound); };
  return Use(planner, build, best_known, ilp::kInfeasible, budget);
}

absl::Status TryExactModel(Planner& planner, WorkBudget& budget) {
  const Instance& instance = planner.instance();
  BestKnown& best_known = planner.best_known();
  if (best_known.closed() || best_known.infeasible() || budget.exhausted()) return absl::OkStatus();
  const int channels = ChannelsFor(instance, best_known);
  std::unique_ptr<Formulation> model;
  if (CheckRing(instance).ok() &&
      RingModelSize(instance, RingMethod::kFlow).variables <= kPromisingRingVariables) {
    model = NewRingModel(instance, RingMethod::kFlow, best_known.bound());
  } else if (FullLinkModelSize(instance, channels).variables <= kPromisingLinkVariables) {
    model = NewFlowModel(instance, ArcsNearShortest(instance, kFar), channels, best_known.bound());
  } else {
    return absl::OkStatus();
  }
  const bool fewest = instance.goal() == Goal::kFewestWavelengths;
  return Solve(*model, best_known, fewest ? channels + 1 : ilp::kInfeasible, planner.options(),
               budget);
}

}  // namespace lightpath::planning::rwa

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

namespace lightpath {
namespace {

// Beyond these, GLPK rarely does better than more searching.
constexpr double kPromisingLinkVariables = 20'000;
constexpr double kPromisingRingVariables = 50'000;
constexpr int64_t kSearchTurn = 1'000'000;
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

// Plans outside the model score `beyond` or more, so it proves no more than that.
absl::Status Solve(const Formulation& formulation, Board& board, int64_t beyond,
                   const PlanOptions& options, Effort& effort) {
  if (board.closed()) return absl::OkStatus();
  const std::optional<Plan> start = board.plan();
  const ilp::Hooks hooks{
      .on_solution = [&](const ilp::Values& values) { board.Post(formulation.PlanOf(values)); },
      .on_bound = [&](int64_t bound) { board.RaiseBound(std::min(bound, beyond)); },
      .satisfied = [&] { return board.closed(); }};
  return ilp::Solve(formulation.model(), start ? formulation.ValuesOf(*start) : std::nullopt, hooks,
                    options.memory_limit_mb, effort);
}

using Builder = std::function<std::unique_ptr<Formulation>(int64_t bound)>;

// What the planner's own methods do with a model: write it if asked, solve it, and take notes.
absl::Status Use(Planner& planner, const Builder& build, Board& board, int64_t beyond,
                 Effort& effort) {
  const PlanOptions& options = planner.options();
  if (!options.lp_file.empty()) {
    planner.set_owes_file(true);
    // Without our bound, so that another solver is a check on it.
    LP_RETURN_IF_ERROR(ilp::WriteLp(build(0)->model(), options.lp_file));
    planner.set_owes_file(false);
  }
  const std::unique_ptr<Formulation> formulation = build(board.bound());
  planner.Note({formulation->model().size()});
  LP_RETURN_IF_ERROR(Solve(*formulation, board, beyond, options, effort));
  planner.Note({formulation->model().size(), board.closed()});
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

// Posts plans that keep to the candidates.
void FindStart(const Workload& workload, const std::vector<Candidates>& candidates, Board& board,
               const PlanOptions& options, Effort& effort) {
  std::vector<Path> paths(workload.size());
  ShortestPaths search(workload.network());
  for (size_t i = 0; i < candidates.size(); ++i) {
    const Commodity& commodity = workload.commodities()[i];
    const Path path = ShortestAmong(candidates[i], commodity, workload.network(), search);
    for (const size_t member : commodity.members) paths[member] = path;
  }
  board.Post(FirstFit(workload, paths));
  if (!options.search_first) return;

  // Few wavelengths mean little congestion.
  Problem packing = workload.problem();
  if (packing.goal == Goal::kLeastCongestion) packing.goal = Goal::kFewestWavelengths;
  const Workload packed(std::move(packing));
  Board own(packed, board);
  own.Post(FirstFit(packed, paths));
  Search searcher(packed, candidates, own, options.seed);
  while (!board.closed() && !effort.exhausted() && searcher.stalls() < kStallsBeforeModel) {
    Effort turn(effort, kSearchTurn);
    if (!searcher.Run(turn)) break;
  }
}

std::vector<Candidates> CandidatesFor(const Workload& workload, FlowMethod method,
                                      const PlanOptions& options) {
  switch (method) {
    case FlowMethod::kLink:
      return ArcsNearShortest(workload, kFar);
    case FlowMethod::kLinkDThresh:
      return ArcsNearShortest(workload, static_cast<double>(options.slack));
    case FlowMethod::kLinkKPath:
      return ArcsOfPaths(ShortestPathCandidates(workload, options.paths));
    default:
      return ShortestPathCandidates(workload, options.paths);
  }
}

ilp::Size FullLinkModelSize(const Workload& workload, int channels) {
  const auto arcs =
      static_cast<double>(workload.commodities().size() * workload.network().arc_count());
  return FlowModelSize(workload, arcs, arcs, channels);
}

// How many channels a model needs in order to hold the board's plan, or any if there is none.
int ChannelsFor(const Workload& workload, const Board& board) {
  const int channels = workload.problem().channels;
  if (workload.goal() != Goal::kFewestWavelengths) return channels;
  return static_cast<int>(std::min<int64_t>(board.score(), channels));
}

absl::Status SolveFlowModel(Planner& planner, const Workload& workload, FlowMethod method,
                            Board& board, Effort& effort) {
  const bool fewest = workload.goal() == Goal::kFewestWavelengths;
  const int all = workload.problem().channels;
  const int least = workload.goal() == Goal::kMostServed ? all : static_cast<int>(board.bound());
  if (method == FlowMethod::kLink)
    LP_RETURN_IF_ERROR(CheckFits(planner, FullLinkModelSize(workload, least)));
  const std::vector<Candidates> candidates = CandidatesFor(workload, method, planner.options());
  LP_RETURN_IF_ERROR(CheckFits(planner, FlowModelSize(workload, candidates, least)));
  FindStart(workload, candidates, board, planner.options(), effort);

  int channels = ChannelsFor(workload, board);
  if (fewest && method >= FlowMethod::kPath && !board.closed()) {
    // The paper finds LFAP about a quarter above the optimum.
    const int guess =
        static_cast<int>(std::ceil(0.8 * workload.Wavelengths(Lfap(workload, effort))));
    channels = std::min(channels, std::max(guess, least));
  }
  // The channels of the starting plan are usually enough, but only all of them prove anything.
  const std::optional<Plan> start = board.plan();
  if (workload.goal() == Goal::kLeastCongestion && !workload.problem().converters && start)
    channels = workload.Wavelengths(*start);

  const auto fits = [&] {
    return CheckFits(planner, FlowModelSize(workload, candidates, channels));
  };
  const Builder build = [&](int64_t bound) {
    return NewFlowModel(workload, candidates, channels, bound);
  };
  LP_RETURN_IF_ERROR(fits());
  while (true) {
    const int64_t beyond = fewest           ? channels + 1
                           : channels < all ? board.bound()
                                            : ilp::kInfeasible;
    LP_RETURN_IF_ERROR(Use(planner, build, board, beyond, effort));
    if (board.closed() || board.hopeless() || effort.exhausted()) return absl::OkStatus();
    const int wider = fewest ? static_cast<int>(board.bound()) : all;
    if (wider <= channels) return absl::OkStatus();
    channels = wider;
    // With a plan in hand, a model that has outgrown the memory costs only the proof.
    if (const absl::Status room = fits(); !room.ok()) return start ? absl::OkStatus() : room;
  }
}

}  // namespace

absl::Status RunFlowModel(Planner& planner, FlowMethod method, Effort& effort) {
  const Workload& workload = planner.workload();
  BoundBriefly(workload, planner.board(), effort);
  if (planner.board().hopeless()) return absl::OkStatus();
  if (method == FlowMethod::kLink)
    return SolveFlowModel(planner, workload, method, planner.board(), effort);
  if (method != FlowMethod::kPathSymmetric) {
    Board within(workload, planner.board());
    return SolveFlowModel(planner, workload, method, within, effort);
  }
  const Pairing pairing(workload);
  const Workload paired(pairing.paired());
  Board within(paired, planner.board(), [&](const Plan& plan) { return pairing.Unpair(plan); });
  BoundBriefly(paired, within, effort);
  return SolveFlowModel(planner, paired, method, within, effort);
}

absl::Status RunRingModel(Planner& planner, RingMethod method, Effort& effort) {
  const Workload& workload = planner.workload();
  Board& board = planner.board();
  LP_RETURN_IF_ERROR(CheckRing(workload));
  LP_RETURN_IF_ERROR(CheckFits(planner, RingModelSize(workload, method)));
  BoundBriefly(workload, board, effort);
  if (board.hopeless()) return absl::OkStatus();
  FindStart(workload, ShortestPathCandidates(workload, 2), board, planner.options(), effort);
  const Builder build = [&](int64_t bound) { return NewRingModel(workload, method, bound); };
  return Use(planner, build, board, ilp::kInfeasible, effort);
}

absl::Status TryExactModel(Planner& planner, Effort& effort) {
  const Workload& workload = planner.workload();
  Board& board = planner.board();
  if (board.closed() || board.hopeless() || effort.exhausted()) return absl::OkStatus();
  const int channels = ChannelsFor(workload, board);
  std::unique_ptr<Formulation> model;
  if (CheckRing(workload).ok() &&
      RingModelSize(workload, RingMethod::kFlow).variables <= kPromisingRingVariables) {
    model = NewRingModel(workload, RingMethod::kFlow, board.bound());
  } else if (FullLinkModelSize(workload, channels).variables <= kPromisingLinkVariables) {
    model = NewFlowModel(workload, ArcsNearShortest(workload, kFar), channels, board.bound());
  } else {
    return absl::OkStatus();
  }
  const bool fewest = workload.goal() == Goal::kFewestWavelengths;
  return Solve(*model, board, fewest ? channels + 1 : ilp::kInfeasible, planner.options(), effort);
}

}  // namespace lightpath

#include "control/design/designer/designer.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/design/logical/bounds.h"
#include "control/design/logical/de_bruijn.h"
#include "control/design/logical/greedy.h"
#include "control/design/logical/rewiring.h"
#include "control/design/logical/routing_lp.h"
#include "control/planning/ilp/glpk.h"

namespace lightpath::design {
namespace {

constexpr double kSmallModel = 1500;  // In variables.
constexpr int64_t kSmallModelSteps = 300'000'000;
constexpr int64_t kPlannerSteps = 200'000'000;
// The model counts congestion in steps, so its bound may lie a little under the best.
constexpr double kCongestionTolerance = 1e-4;
// Scores that differ by less than this share are equal but for the rounding of an LP.
constexpr double kScoreTolerance = 1e-9;

}  // namespace

Designer::Designer(Problem problem, std::shared_ptr<const Network> network, LightpathRequest terms,
                   Options options)
    : problem_(std::move(problem)),
      options_(std::move(options)),
      physical_layer_(std::move(network), std::move(terms)) {}

bool Designer::Objective::operator<(const Objective& other) const {
  const bool tie = std::abs(score - other.score) <= kScoreTolerance * score;
  return std::tuple(uncarried, tie ? other.score : score, lightpaths) <
         std::tuple(other.uncarried, other.score, other.lightpaths);
}

std::optional<Outcome> Designer::best() const {
  const auto entry = incumbent_.best();
  if (!entry) return std::nullopt;
  Outcome outcome = entry->solution;
  outcome.bound = bound_;
  outcome.optimal = IsOptimal(entry->objective, outcome.bound);
  return outcome;
}

bool Designer::IsOptimal(const Objective& objective, double bound) const {
  return (problem_.goal == Goal::kMostTraffic || objective.uncarried == 0) &&
         objective.score <= bound * (1 + (problem_.splits() ? kCongestionTolerance : 0));
}

bool Designer::IsSettled() const {
  const auto entry = incumbent_.best();
  return entry && IsOptimal(entry->objective, bound_);
}

bool Designer::CarriesEverything() const {
  const auto entry = incumbent_.best();
  return entry && entry->objective.uncarried == 0;
}

void Designer::Prove(double bound) { bound_ = std::max<double>(bound_, bound); }

double Designer::ScoreOf(const Design& design, const Findings& findings) const {
  if (problem_.goal == Goal::kFewestLightpaths)
    return static_cast<double>(design.lightpaths.size());
  return problem_.splits() ? findings.congestion : findings.uncarried;
}

absl::StatusOr<Designer::OfferResult> Designer::Offer(Design design, int64_t planner_steps,
                                                      std::vector<std::string> addresses) {
  LP_ASSIGN_OR_RETURN(Findings findings, Verify(problem_, design));
  const double score = ScoreOf(design, findings);
  const Objective objective{findings.uncarried, score, design.lightpaths.size()};
  if (!incumbent_.IsImprovedBy(objective)) return OfferResult::kNoBetter;
  PhysicalLayer::Verdict verdict = physical_layer_.LightAll(design.lightpaths, planner_steps);
  if (!verdict.lightpaths) return OfferResult::kUnlit;
  incumbent_.Offer({.design = std::move(design),
                    .findings = std::move(findings),
                    .physical = *std::move(verdict.lightpaths),
                    .score = score,
                    .addresses = std::move(addresses)},
                   objective);
  return OfferResult::kKept;
}

absl::Status Designer::OfferOrRefuse(Design design, std::vector<std::string> addresses) {
  const size_t count = design.lightpaths.size();
  LP_ASSIGN_OR_RETURN(const OfferResult result,
                      Offer(std::move(design), kPlannerSteps, std::move(addresses)));
  if (result != OfferResult::kUnlit) return absl::OkStatus();
  return absl::FailedPreconditionError(fmt::format(
      "no routes and channels were found for all {} lightpaths of that topology", count));
}

absl::StatusOr<Design> Designer::Route(const std::vector<Ends>& lightpaths,
                                       planning::WorkBudget& budget) {
  LP_ASSIGN_OR_RETURN(Routed routed, (options_.by_arcs ? RouteByArcs : RouteByChains)(
                                         problem_, lightpaths, budget));
  if (options_.method == Method::kGiven) Prove(routed.bound);
  return std::move(routed.design);
}

// A lightpath costs 1, plus `hop_weight` for each hop that its routes take.
LightpathCost Designer::CostWith(double hop_weight) {
  const size_t nodes = problem_.nodes();
  return [this, hop_weight, nodes,
          known = std::make_shared<std::vector<int>>(nodes * nodes, -1)](Ends ends) {
    int& hops = (*known)[ends.from * nodes + ends.to];
    if (hops < 0) hops = physical_layer_.Hops(ends);
    return hops == 0 ? 0 : 1 + hop_weight * hops;
  };
}

absl::Status Designer::RunGreedy(planning::WorkBudget& budget) {
  const auto topology = [&](const Problem& problem) {
    physical_layer_.Clear();
    return Hlda(problem, [&](Ends ends) { return physical_layer_.Light(ends); });
  };
  if (problem_.splits()) {
    LP_ASSIGN_OR_RETURN(Design design, Route(topology(problem_), budget));
    return Offer(std::move(design)).status();
  }
  // HLDA lights as many lightpaths as the transponders allow. To get few lightpaths, it is run with
  // ever more transponders until it carries everything.
  const int most = std::ranges::max(problem_.transponders);
  size_t lit = 0;
  for (int limit = problem_.goal == Goal::kMostTraffic ? most : std::min(1, most); limit <= most;
       ++limit) {
    Problem limited = problem_;
    for (int& count : limited.transponders) count = std::min(count, limit);
    const std::vector<Ends> lightpaths = topology(limited);
    LP_RETURN_IF_ERROR(Offer(GroomGreedily(problem_, lightpaths)).status());
    lit = lightpaths.size();
    if (budget.stopped() || CarriesEverything() || static_cast<size_t>(limit) > lit) break;
  }
  return absl::OkStatus();
}

absl::Status Designer::RunDeBruijn() {
  for (int degree = options_.degree > 0
                        ? options_.degree
                        : std::min(problem_.nodes(), std::ranges::max(problem_.transponders) + 1);
       degree >= std::max(1, options_.degree); --degree) {
    const std::optional<DeBruijn> graph = DeBruijn::Of(problem_.nodes(), degree);
    Design design{graph ? graph->Lightpaths() : std::vector<Ends>()};
    if (!graph || !Verify(problem_, design).ok()) continue;
    std::map<Ends, int> numbers;
    for (const Ends ends : design.lightpaths) numbers.emplace(ends, numbers.size());
    for (size_t i = 0; i < problem_.flows.size(); ++i) {
      FlowPath& path = design.paths.emplace_back(i, problem_.flows[i].mbps);
      for (int at = problem_.flows[i].ends.from;
           const int next : graph->Route(problem_.flows[i].ends)) {
        path.lightpaths.push_back(numbers.at({std::exchange(at, next), next}));
      }
    }
    std::vector<std::string> addresses(problem_.nodes());
    for (int node = 0; node < problem_.nodes(); ++node) addresses[node] = graph->AddressOf(node);
    return OfferOrRefuse(std::move(design), std::move(addresses));
  }
  return Invalid(
      "no de Bruijn topology of {} nodes fits: degree d needs d^k to (d+1)^k nodes, and up to d+2 "
      "transponders",
      problem_.nodes());
}

// Shrinks a set of lightpaths that cannot be lit together, by dropping each one that the proof does
// not need.
std::vector<Ends> Designer::CoreOf(std::vector<Ends> impossible) {
  for (size_t i = impossible.size(); i-- > 0 && !stop_;) {
    std::vector<Ends> rest = impossible;
    rest.erase(rest.begin() + static_cast<ptrdiff_t>(i));
    if (physical_layer_.LightAll(rest, kPlannerSteps).impossible) impossible = std::move(rest);
  }
  return impossible;
}

// Solves the logical model, and asks the physical layer to light the result. If that fails, a
// constraint rules the topology out, and the model is solved again.
absl::Status Designer::RunExact(planning::WorkBudget& budget) {
  DesignModel model(problem_);
  bool proving = true;  // Until a topology has been ruled out without proof.
  while (!IsSettled() && !budget.exhausted()) {
    std::optional<Design> found;
    const planning::ilp::Hooks hooks{
        [&](const planning::ilp::Values& values) { found = model.DesignOf(values); },
        [&](int64_t cost) {
          if (proving && cost != planning::ilp::kInfeasible) Prove(model.ScoreOf(cost));
        },
        [&] { return IsSettled(); }};
    LP_RETURN_IF_ERROR(
        planning::ilp::Solve(model.model(), std::nullopt, hooks, options_.memory_limit_mb, budget));
    if (!found) break;
    const std::vector<Ends> lightpaths = found->lightpaths;
    if (problem_.splits()) {
      const std::atomic<bool> never = false;
      planning::WorkBudget unlimited(never, planning::WorkBudget::kUnlimited);
      LP_ASSIGN_OR_RETURN(found, Route(lightpaths, unlimited));
    }
    LP_ASSIGN_OR_RETURN(const OfferResult result, Offer(*std::move(found), kPlannerSteps));
    if (result != OfferResult::kUnlit) break;
    const bool impossible = physical_layer_.LightAll(lightpaths, kPlannerSteps).impossible;
    proving &= impossible;
    model.Forbid(impossible ? CoreOf(lightpaths) : lightpaths);
  }
  return absl::OkStatus();
}

absl::Status Designer::SearchWhole(planning::WorkBudget& budget) {
  constexpr int kPatience = 4;
  constexpr size_t kFirstStepsPerFlow = 20;
  // Each design that cannot be lit makes long lightpaths cost more in the next.
  constexpr double kFirstHopWeight = 0.05;
  constexpr double kHopWeightGrowth = 3;
  double hop_weight = 0;
  auto steps = static_cast<int64_t>(kFirstStepsPerFlow * problem_.flows.size());
  std::optional<Regrooming> search;
  for (int idle = 0; idle < kPatience && !IsSettled() && !budget.exhausted(); steps *= 2) {
    if (!search) search.emplace(problem_, CostWith(hop_weight), options_.seed + steps);
    LP_ASSIGN_OR_RETURN(const OfferResult result, Offer(search->Anneal(steps, budget)));
    idle = result == OfferResult::kKept ? 0 : idle + 1;
    if (result != OfferResult::kUnlit) continue;
    hop_weight = std::max(kFirstHopWeight, kHopWeightGrowth * hop_weight);
    search.reset();
  }
  return absl::OkStatus();
}

absl::Status Designer::SearchSplit(planning::WorkBudget& budget) {
  constexpr double kNearlyAsGood = 1.01;
  constexpr int kPatiencePerNode = 200;
  // Every third round only perturbs the topology. The first searches far longer than the others.
  constexpr int kPerturbEvery = 3;
  constexpr int kFirstRoundEffort = 40;
  const LightpathCost cost_of = CostWith(0);
  std::mt19937_64 random(options_.seed);
  std::vector<Ends> present;
  if (const auto start = incumbent_.best()) present = start->solution.design.lightpaths;
  const int patience = kPatiencePerNode * problem_.nodes();
  for (int idle = 0, round = 0; idle < patience && !IsSettled() && !budget.exhausted();
       ++idle, ++round) {
    const int tries = round % kPerturbEvery == kPerturbEvery - 1
                          ? 0
                          : (round == 0 ? kFirstRoundEffort : 1) *
                                std::ranges::max(problem_.transponders) * problem_.nodes();
    LP_ASSIGN_OR_RETURN(Design design,
                        Route(Rewire(problem_, present, cost_of, tries, random, budget), budget));
    LP_ASSIGN_OR_RETURN(const Findings findings, Verify(problem_, design));
    // The search also continues from a topology that is nearly as good as the incumbent.
    const auto entry = incumbent_.best();
    const bool near = entry && findings.uncarried <= entry->objective.uncarried &&
                      findings.congestion <= kNearlyAsGood * entry->objective.score;
    std::vector<Ends> lightpaths = design.lightpaths;
    LP_ASSIGN_OR_RETURN(const OfferResult result, Offer(std::move(design)));
    if (result == OfferResult::kKept) idle = 0;
    if (result == OfferResult::kKept || (near && result != OfferResult::kUnlit))
      present = std::move(lightpaths);
  }
  return absl::OkStatus();
}

absl::Status Designer::Run() {
  planning::WorkBudget budget(stop_, options_.work_limit);
  if (options_.method == Method::kGiven) {
    LP_ASSIGN_OR_RETURN(Design design, Route(options_.given, budget));
    return OfferOrRefuse(std::move(design));
  }
  Prove(CountingBound(problem_));
  if (options_.method == Method::kDeBruijn) return RunDeBruijn();
  const planning::ilp::Size size = DesignModel::SizeFor(problem_);
  if (options_.method == Method::kExact && size.megabytes() > options_.memory_limit_mb) {
    return Invalid("the model would take {:.0f} MB, and the limit is {}; it is for tiny networks",
                   size.megabytes(), options_.memory_limit_mb);
  }
  LP_RETURN_IF_ERROR(RunGreedy(budget));
  if (options_.method == Method::kGreedy) return absl::OkStatus();
  if (options_.method == Method::kExact) {
    LP_RETURN_IF_ERROR(RunExact(budget));
    // Where no design carries everything, the model has no solution.
    if (IsSettled() || CarriesEverything()) return absl::OkStatus();
  }
  LP_RETURN_IF_ERROR(problem_.splits() ? SearchSplit(budget) : SearchWhole(budget));
  planning::WorkBudget share(budget, kSmallModelSteps);
  return size.variables <= kSmallModel ? RunExact(share) : absl::OkStatus();
}

}  // namespace lightpath::design

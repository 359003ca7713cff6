#include "control/planning/rwa/methods/planner.h"

#include <algorithm>
#include <array>
#include <utility>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/planning/rwa/bounds/flow_bound.h"
#include "control/planning/rwa/heuristics/baselines.h"
#include "control/planning/rwa/heuristics/spider.h"
#include "control/planning/rwa/instance/first_fit_table.h"
#include "control/planning/rwa/methods/automatic.h"
#include "control/planning/rwa/methods/modelled.h"

namespace lightpath::planning::rwa {
namespace {

absl::Status Bounded(Planner& planner, absl::StatusOr<Plan> plan, WorkBudget& budget) {
  LP_RETURN_IF_ERROR(plan.status());
  planner.best_known().Offer(*std::move(plan));
  BoundQuickly(planner.instance(), planner.best_known(), budget);
  return absl::OkStatus();
}

template <FlowMethod kMethod>
absl::Status Flow(Planner& planner, WorkBudget& budget) {
  return RunFlowModel(planner, kMethod, budget);
}

template <RingMethod kMethod>
absl::Status Ring(Planner& planner, WorkBudget& budget) {
  return RunRingModel(planner, kMethod, budget);
}

struct Method {
  const char* name;
  absl::Status (*run)(Planner&, WorkBudget&);
  bool has_model = true;
};

constexpr std::array<Method, 17> kMethods = {{
    {"auto", RunAutomatic, false},
    {"link", Flow<FlowMethod::kLink>},
    {"link-dthresh", Flow<FlowMethod::kLinkDThresh>},
    {"link-kpath", Flow<FlowMethod::kLinkKPath>},
    {"path", Flow<FlowMethod::kPath>},
    {"path-symmetric", Flow<FlowMethod::kPathSymmetric>},
    {"mis", Ring<RingMethod::kMis>},
    {"misd-2", Ring<RingMethod::kMisd2>},
    {"misd-4", Ring<RingMethod::kMisd4>},
    {"misd-8", Ring<RingMethod::kMisd8>},
    {"ring-flow", Ring<RingMethod::kFlow>},
    {"congestion", Flow<FlowMethod::kLink>},
    {"congestion-converters", Flow<FlowMethod::kLink>},
    {"lfap", [](Planner& p, WorkBudget& e) { return Bounded(p, Lfap(p.instance(), e), e); }, false},
    {"min-hop", [](Planner& p, WorkBudget& e) { return Bounded(p, MinHop(p.instance(), e), e); },
     false},
    {"colouring",
     [](Planner& p, WorkBudget& e) { return Bounded(p, GreedyColouring(p.instance()), e); }, false},
    {"spider", [](Planner& p, WorkBudget& e) { return Bounded(p, ColourSpider(p.instance()), e); },
     false},
}};

absl::Status Unroutable(const Network& network, const Commodity& commodity, const char* why) {
  return Invalid("the demand from {} to {} cannot be routed: {}",
                 Quoted(network.node(commodity.source).name),
                 Quoted(network.node(commodity.destination).name), why);
}

// Whether each demand could be served if it were the only one.
absl::Status CheckSpectrum(const Instance& instance, const WorkBudget& budget) {
  const Problem& problem = instance.problem();
  const FirstFitTable table(instance);
  Lengths lengths(instance.network().arc_count());
  ShortestPaths search(instance.network());
  for (const auto run : instance.by_source()) {
    const bool two_way = run.front().two_way;
    std::vector<Commodity> cut_off(run.begin(), run.end());
    for (int channel = 0; channel < problem.channels && !cut_off.empty(); ++channel) {
      if (budget.stopped()) return absl::OkStatus();
      for (const ArcId arc : lengths.ids()) {
        // With converters, a free lower channel is as good.
        const bool was_open = problem.converters && channel > 0 && lengths[arc] < kFar;
        lengths[arc] = was_open || table.IsFree(arc, two_way, channel) ? 1 : kFar;
      }
      search.From(run.front().source, lengths, false);
      std::erase_if(cut_off,
                    [&](const Commodity& c) { return search.distance(c.destination) < kFar; });
    }
    if (!cut_off.empty()) {
      return Unroutable(instance.network(), cut_off.front(),
                        "reserved spectrum and fixed lightpaths leave it no channel");
    }
  }
  return absl::OkStatus();
}

absl::Status CheckRoutable(const Instance& instance) {
  const Network& network = instance.network();
  const Lengths hops(network.arc_count(), 1);
  ShortestPaths search(network);
  IdVector<NodeId, NodeId> islands(network.node_count());
  for (const NodeId first : network.nodes()) {
    if (islands[first].valid()) continue;
    search.From(first, hops, false);
    for (const NodeId node : network.nodes()) {
      if (search.distance(node) < kFar) islands[node] = first;
    }
  }
  for (const Commodity& commodity : instance.commodities()) {
    if (islands[commodity.source] == islands[commodity.destination]) continue;
    return Unroutable(network, commodity, "no fibres join them");
  }
  return absl::OkStatus();
}

}  // namespace

std::vector<std::string> MethodNames() {
  std::vector<std::string> names;
  names.reserve(kMethods.size());
  for (const Method& method : kMethods) names.emplace_back(method.name);
  return names;
}

void Pose(const std::string& method, Problem& problem) {
  if (!method.starts_with("congestion")) return;
  problem.goal = Goal::kLeastCongestion;
  problem.converters = method == "congestion-converters";
}

Planner::Planner(Problem problem, PlanOptions options)
    : instance_(std::move(problem)), options_(std::move(options)), best_known_(instance_) {}

absl::Status Planner::Run() {
  const auto* const method = std::ranges::find(kMethods, options_.method, &Method::name);
  if (method == kMethods.end()) return Invalid("no method is named {}", Quoted(options_.method));
  if (!options_.lp_file.empty() && !method->has_model) {
    return Invalid("method {} has no model to write", options_.method);
  }
  if (instance_.goal() != Goal::kMostServed) LP_RETURN_IF_ERROR(CheckRoutable(instance_));
  WorkBudget budget(stop_, options_.work_limit);
  LP_RETURN_IF_ERROR(method->run(*this, budget));
  const bool failed = best_known_.score() == BestKnown::kNoPlan;
  return failed && instance_.any_blocked() ? CheckSpectrum(instance_, budget) : absl::OkStatus();
}

void Planner::OfferFirstFit() {
  if (best_known_.score() == BestKnown::kNoPlan)
    best_known_.Offer(FirstFit(instance_, ShortestRoutes(instance_)));
}

std::optional<ModelNotes> Planner::notes() const {
  const MutexLock lock(mutex_);
  return notes_;
}

void Planner::Note(const ModelNotes& notes) {
  const MutexLock lock(mutex_);
  notes_ = notes;
}

}  // namespace lightpath::planning::rwa

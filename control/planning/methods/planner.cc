#include "control/planning/methods/planner.h"

#include <algorithm>
#include <array>
#include <utility>

#include "control/network/status_macros.h"
#include "control/network/text.h"
#include "control/planning/bounds/flow_bound.h"
#include "control/planning/heuristics/baselines.h"
#include "control/planning/heuristics/spider.h"
#include "control/planning/methods/automatic.h"
#include "control/planning/methods/modelled.h"

namespace lightpath {
namespace {

absl::Status Bounded(Planner& planner, absl::StatusOr<Plan> plan, Effort& effort) {
  LP_RETURN_IF_ERROR(plan.status());
  planner.board().Post(*std::move(plan));
  BoundBriefly(planner.workload(), planner.board(), effort);
  return absl::OkStatus();
}

template <FlowMethod kMethod>
absl::Status Flow(Planner& planner, Effort& effort) {
  return RunFlowModel(planner, kMethod, effort);
}

template <RingMethod kMethod>
absl::Status Ring(Planner& planner, Effort& effort) {
  return RunRingModel(planner, kMethod, effort);
}

struct Method {
  const char* name;
  absl::Status (*run)(Planner&, Effort&);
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
    {"lfap", [](Planner& p, Effort& e) { return Bounded(p, Lfap(p.workload(), e), e); }, false},
    {"min-hop", [](Planner& p, Effort& e) { return Bounded(p, MinHop(p.workload(), e), e); },
     false},
    {"colouring",
     [](Planner& p, Effort& e) { return Bounded(p, GreedyColouring(p.workload()), e); }, false},
    {"spider", [](Planner& p, Effort& e) { return Bounded(p, ColourSpider(p.workload()), e); },
     false},
}};

absl::Status CheckRoutable(const Workload& workload) {
  const Network& network = workload.network();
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
  for (const Commodity& commodity : workload.commodities()) {
    if (islands[commodity.source] == islands[commodity.destination]) continue;
    return Invalid("the demand from {} to {} cannot be routed: no fibres join them",
                   Quoted(network.node(commodity.source).name),
                   Quoted(network.node(commodity.destination).name));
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
    : workload_(std::move(problem)), options_(std::move(options)), board_(workload_) {}

absl::Status Planner::Run() {
  const auto* const method = std::ranges::find(kMethods, options_.method, &Method::name);
  if (method == kMethods.end()) return Invalid("no method is named {}", Quoted(options_.method));
  if (!options_.lp_file.empty() && !method->has_model) {
    return Invalid("method {} has no model to write", options_.method);
  }
  if (workload_.goal() != Goal::kMostServed) LP_RETURN_IF_ERROR(CheckRoutable(workload_));
  Effort effort(stop_, options_.work_limit);
  return method->run(*this, effort);
}

std::optional<ModelNotes> Planner::notes() const {
  const std::lock_guard lock(mutex_);
  return notes_;
}

void Planner::Note(const ModelNotes& notes) {
  const std::lock_guard lock(mutex_);
  notes_ = notes;
}

}  // namespace lightpath

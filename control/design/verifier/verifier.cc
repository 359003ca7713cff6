#include "control/design/verifier/verifier.h"

#include <algorithm>
#include <cmath>

#include "control/base/status_macros.h"
#include "control/base/text.h"

namespace lightpath::design {
namespace {

constexpr double kTolerance = 1e-6;  // Of a flow that an LP has split.

absl::Status Wrong(std::string_view what, size_t index, std::string_view how) {
  return absl::FailedPreconditionError(fmt::format("{} {} {}", what, index + 1, how));
}

absl::Status CheckTransponders(const Problem& problem, const Design& design) {
  std::vector<int> sent(problem.nodes());
  std::vector<int> received(problem.nodes());
  for (size_t i = 0; i < design.lightpaths.size(); ++i) {
    const auto [from, to] = design.lightpaths[i];
    if (from == to || std::min(from, to) < 0 || std::max(from, to) >= problem.nodes()) {
      return Wrong("lightpath", i, "does not join two nodes");
    }
    ++sent[from];
    ++(problem.duplex ? sent : received)[to];
  }
  for (int node = 0; node < problem.nodes(); ++node) {
    if (std::max(sent[node], received[node]) > problem.transponders[node]) {
      return Wrong("node", node, "has more lightpaths than transponders");
    }
  }
  return absl::OkStatus();
}

absl::Status Follow(const Problem& problem, const Design& design, const FlowPath& path,
                    Findings& findings) {
  if (path.flow >= problem.flows.size()) return Wrong("flow", path.flow, "was not asked for");
  const Flow& flow = problem.flows[path.flow];
  if (!std::isfinite(path.mbps) || path.mbps <= 0 ||
      (!problem.splits() && path.mbps != flow.mbps)) {
    return Wrong("flow", path.flow, "is carried with the wrong amount");
  }
  int at = flow.ends.from;
  for (const int index : path.lightpaths) {
    if (index < 0 || index >= std::ssize(design.lightpaths)) {
      return Wrong("flow", path.flow, "uses a lightpath that does not exist");
    }
    const auto [from, to] = design.lightpaths[index];
    if (at != from && !(problem.duplex && at == to)) return Wrong("flow", path.flow, "has a gap");
    at = at == from ? to : from;
    findings.loads[index] += path.mbps;
  }
  findings.missing[path.flow] -= path.mbps;
  return at == flow.ends.to ? absl::OkStatus() : Wrong("flow", path.flow, "does not arrive");
}

}  // namespace

absl::StatusOr<Findings> Verify(const Problem& problem, const Design& design) {
  LP_RETURN_IF_ERROR(CheckTransponders(problem, design));
  Findings findings{std::vector<double>(design.lightpaths.size())};
  for (const Flow& flow : problem.flows) findings.missing.push_back(flow.mbps);
  for (const FlowPath& path : design.paths)
    LP_RETURN_IF_ERROR(Follow(problem, design, path, findings));
  for (size_t i = 0; i < problem.flows.size(); ++i) {
    double& missing = findings.missing[i];
    if (problem.splits() && std::abs(missing) <= kTolerance * problem.flows[i].mbps) missing = 0;
    if (missing < 0) return Wrong("flow", i, "is carried more than once");
    findings.uncarried += missing;
    findings.carried += problem.flows[i].mbps - missing;
  }
  for (size_t i = 0; i < findings.loads.size(); ++i) {
    if (!problem.splits() && findings.loads[i] > problem.capacity)
      return Wrong("lightpath", i, "is overfilled");
    findings.congestion = std::max(findings.congestion, findings.loads[i]);
  }
  return findings;
}

}  // namespace lightpath::design

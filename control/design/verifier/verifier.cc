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

absl::Status CheckTransponders(const Problem& brief, const Design& design) {
  std::vector<int> sent(brief.nodes());
  std::vector<int> received(brief.nodes());
  for (size_t i = 0; i < design.lightpaths.size(); ++i) {
    const auto [from, to] = design.lightpaths[i];
    if (from == to || std::min(from, to) < 0 || std::max(from, to) >= brief.nodes()) {
      return Wrong("lightpath", i, "does not join two nodes");
    }
    ++sent[from];
    ++(brief.duplex ? sent : received)[to];
  }
  for (int node = 0; node < brief.nodes(); ++node) {
    if (std::max(sent[node], received[node]) > brief.transponders[node]) {
      return Wrong("node", node, "has more lightpaths than transponders");
    }
  }
  return absl::OkStatus();
}

absl::Status Follow(const Problem& brief, const Design& design, const FlowPath& ride,
                    Findings& findings) {
  if (ride.flow >= brief.flows.size()) return Wrong("flow", ride.flow, "was not asked for");
  const Flow& flow = brief.flows[ride.flow];
  if (!std::isfinite(ride.mbps) || ride.mbps <= 0 || (!brief.splits() && ride.mbps != flow.mbps)) {
    return Wrong("flow", ride.flow, "rides with the wrong amount");
  }
  int at = flow.ends.from;
  for (const int index : ride.lightpaths) {
    if (index < 0 || index >= std::ssize(design.lightpaths)) {
      return Wrong("flow", ride.flow, "rides a lightpath that does not exist");
    }
    const auto [from, to] = design.lightpaths[index];
    if (at != from && !(brief.duplex && at == to)) return Wrong("flow", ride.flow, "has a gap");
    at = at == from ? to : from;
    findings.loads[index] += ride.mbps;
  }
  findings.missing[ride.flow] -= ride.mbps;
  return at == flow.ends.to ? absl::OkStatus() : Wrong("flow", ride.flow, "does not arrive");
}

}  // namespace

absl::StatusOr<Findings> Verify(const Problem& brief, const Design& design) {
  LP_RETURN_IF_ERROR(CheckTransponders(brief, design));
  Findings findings{std::vector<double>(design.lightpaths.size())};
  for (const Flow& flow : brief.flows) findings.missing.push_back(flow.mbps);
  for (const FlowPath& ride : design.rides)
    LP_RETURN_IF_ERROR(Follow(brief, design, ride, findings));
  for (size_t i = 0; i < brief.flows.size(); ++i) {
    double& missing = findings.missing[i];
    if (brief.splits() && std::abs(missing) <= kTolerance * brief.flows[i].mbps) missing = 0;
    if (missing < 0) return Wrong("flow", i, "is carried more than once");
    findings.uncarried += missing;
    findings.carried += brief.flows[i].mbps - missing;
  }
  for (size_t i = 0; i < findings.loads.size(); ++i) {
    if (!brief.splits() && findings.loads[i] > brief.capacity)
      return Wrong("lightpath", i, "is overfilled");
    findings.congestion = std::max(findings.congestion, findings.loads[i]);
  }
  return findings;
}

}  // namespace lightpath::design

#include "control/engine/model/link_health.h"

#include <algorithm>
#include <utility>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/network/retired.h"

namespace lightpath::engine {

LinkHealth::LinkHealth(const Network& network, Duration wait_to_restore)
    : network_(&network),
      steady_time_(std::min<Duration>(wait_to_restore, std::chrono::seconds(10))) {
  SetNetwork(network, Time());
}

void LinkHealth::SetNetwork(const Network& network, Time now) {
  // A retired link may return under its old id, and then starts afresh like a new one.
  for (const LinkId link : links_.ids()) {
    if (network_->retired(link)) links_[link].since = now;
  }
  network_ = &network;
  links_.resize(network.link_count(), {.since = now});
  nodes_.resize(network.node_count());
  alarmed_.resize(network.arc_count());
  dark_ports_.resize(network.node_count());
  std::ranges::fill(alarmed_, 0);
  for (const NodeId node : network.nodes()) {
    if (!dark_ports_[node].empty()) SetAlarms(node, dark_ports_[node]);
  }
  standing_.clear();
  for (const LinkId link : links_.ids()) {
    if (network.retired(link)) {
      links_[link] = {};
      steady_timers_.Set(link, kNever);
    }
    for (const std::string& reporter : links_[link].reporters) ++standing_[reporter];
  }
  for (const NodeId node : RetiredNodes(network)) nodes_[node].clear();
  for (const NodeId node : nodes_.ids()) {
    for (const std::string& reporter : nodes_[node]) ++standing_[reporter];
  }
}

absl::StatusOr<std::vector<LinkId>> LinkHealth::Apply(const LinkStateReport& report,
                                                      Network::Unknown unknown) {
  if (!report.reporter.empty()) LP_RETURN_IF_ERROR(CheckName("the reporter", report.reporter));
  if (!report.failed.risk_groups.empty() || !report.repaired.risk_groups.empty()) {
    return Invalid("a report cannot name risk groups; name their links");
  }
  LP_ASSIGN_OR_RETURN(std::vector<RiskId> failed, network_->RisksNamed(report.failed, unknown));
  LP_ASSIGN_OR_RETURN(const auto repaired, network_->RisksNamed(report.repaired, unknown));
  std::ranges::sort(failed);
  for (const RiskId& risk : repaired) {
    if (std::ranges::binary_search(failed, risk)) {
      return Invalid("{} is reported as both failed and repaired",
                     Describe(network_->NamesOf({&risk, 1})));
    }
  }
  if (!failed.empty() && !standing_.contains(report.reporter) &&
      standing_.size() >= kMaxReporters) {
    return Refuse(Reason::kOverloaded,
                  fmt::format("{} reporters have failures standing, which is the limit; a "
                              "controller should always report under the same name",
                              kMaxReporters));
  }

  std::vector<LinkId> touched;
  size_t& standing = standing_[report.reporter];
  for (const RiskId risk : failed) {
    if (std::ranges::count(ReportersOf(risk), report.reporter) > 0) continue;
    ReportersOf(risk).push_back(report.reporter);
    ++standing;
    std::ranges::copy(network_->LinksOf(risk), std::back_inserter(touched));
  }
  for (const RiskId risk : repaired) {
    standing -= std::erase(ReportersOf(risk), report.reporter);
    std::ranges::copy(network_->LinksOf(risk), std::back_inserter(touched));
  }
  if (standing == 0) standing_.erase(report.reporter);
  return touched;
}

std::vector<LinkId> LinkHealth::SetAlarms(NodeId node, std::vector<std::string> dark_ports) {
  std::vector<LinkId> touched;
  for (const ArcId arc : network_->ArcsFrom(node)) {
    if (std::exchange(alarmed_[arc], 0) != 0) touched.push_back(LinkOf(arc));
  }
  for (const std::string& port : dark_ports) {
    if (const ArcId arc = network_->ArcAtPort(node, port); arc.valid()) {
      alarmed_[arc] = 1;
      touched.push_back(LinkOf(arc));
    }
  }
  dark_ports_[node] = std::move(dark_ports);
  return touched;
}

bool LinkHealth::Update(LinkId link, Time now) {
  Health& health = links_[link];
  bool has_fault = !health.reporters.empty();
  for (const ArcId arc : {ForwardArc(link), Reverse(ForwardArc(link))}) {
    has_fault = has_fault || alarmed_[arc] != 0 || !nodes_[network_->tail(arc)].empty();
  }
  if (has_fault && !health.has_fault)
    health.flaps = now < health.steady_at ? std::min(health.flaps + 1, kMaxFlaps) : 0;
  if (!has_fault && health.has_fault) health.steady_at = now + steady_time_;
  health.has_fault = has_fault;
  const bool is_damped = !has_fault && health.flaps == kMaxFlaps && now < health.steady_at;
  steady_timers_.Set(link, is_damped ? health.steady_at : kNever);
  const bool down = has_fault || is_damped;
  if (std::exchange(health.down, down) == down) return false;
  health.since = now;
  return true;
}

bool LinkHealth::any_down() const { return std::ranges::any_of(links_, &Health::down); }

void LinkHealth::Restart(Time now) {
  for (Health& health : links_) health.since = now;
}

std::vector<LinkStateReport> LinkHealth::Reports() const {
  absl::btree_map<std::string, Elements> failed;
  for (const LinkId link : network_->links()) {
    for (const std::string& reporter : links_[link].reporters) {
      failed[reporter].links.push_back(network_->link(link).name);
    }
  }
  for (const NodeId node : network_->nodes()) {
    for (const std::string& reporter : nodes_[node]) {
      failed[reporter].nodes.push_back(network_->node(node).name);
    }
  }
  std::vector<LinkStateReport> reports;
  reports.reserve(failed.size());
  for (auto& [reporter, elements] : failed) reports.push_back({reporter, std::move(elements)});
  return reports;
}

LinkView LinkHealth::View(LinkId link) const {
  LinkView view{
      .up = !links_[link].down, .reporters = links_[link].reporters, .flapping = flapping(link)};
  for (const ArcId arc : {ForwardArc(link), Reverse(ForwardArc(link))}) {
    if (alarmed_[arc] != 0) view.alarmed.push_back(network_->tail(arc));
    for (const std::string& reporter : nodes_[network_->tail(arc)]) {
      if (std::ranges::count(view.reporters, reporter) == 0) view.reporters.push_back(reporter);
    }
  }
  return view;
}

LinkHealth::Reporters& LinkHealth::ReportersOf(RiskId risk) {
  const NodeId node = network_->NodeOf(risk);
  return node.valid() ? nodes_[node] : links_[network_->LinksOf(risk).front()].reporters;
}

}  // namespace lightpath::engine

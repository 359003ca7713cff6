#include "control/spectrum/request.h"

#include <algorithm>
#include <cmath>
#include <string_view>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/optics/tuning.h"

namespace lightpath {
namespace {

absl::Status CheckEnd(const Network& network, std::string_view end, const std::string& node,
                      const std::string& port) {
  LP_RETURN_IF_ERROR(CheckName(fmt::format("the {}", end), node));
  LP_RETURN_IF_ERROR(Within(end, network.NodeNamed(node).status()));
  return port.empty() ? absl::OkStatus() : CheckName(fmt::format("the {} port", end), port);
}

absl::Status CheckNodes(const Network& network, const LightpathRequest& request) {
  const Constraints& constraints = request.constraints;
  std::vector<std::string> passed = {request.source, request.destination};
  for (const std::string& node : constraints.via_nodes) {
    LP_RETURN_IF_ERROR(Within("via_nodes", network.NodeNamed(node).status()));
    if (std::ranges::count(passed, node) > 0) {
      return Invalid("via_nodes: a route cannot pass {} twice", Quoted(node));
    }
    passed.push_back(node);
  }
  for (const std::string& node : passed) {
    if (std::ranges::count(constraints.avoid.nodes, node) > 0) {
      return Invalid("node {} is both on the route and to be avoided", Quoted(node));
    }
  }
  const bool has_backup = HasBackup(request.protection);
  if (constraints.node_diverse && has_backup && !constraints.via_nodes.empty()) {
    return Invalid("two routes that both pass {} cannot be node-diverse",
                   Quoted(constraints.via_nodes.front()));
  }
  if (constraints.node_diverse && !has_backup && constraints.diverse_from.empty()) {
    return Invalid("node_diverse needs a class with a backup, or a lightpath in diverse_from");
  }
  return absl::OkStatus();
}

absl::Status CheckConstraints(const Network& network, const LightpathRequest& request,
                              Network::Unknown unknown) {
  const Constraints& constraints = request.constraints;
  const Elements& avoid = constraints.avoid;
  LP_RETURN_IF_ERROR(CheckCount("names in via_nodes", constraints.via_nodes.size(), kMaxViaNodes));
  LP_RETURN_IF_ERROR(
      CheckCount("names in diverse_from", constraints.diverse_from.size(), kMaxDiverseFrom));
  LP_RETURN_IF_ERROR(CheckCount("names in avoid",
                                avoid.links.size() + avoid.nodes.size() + avoid.risk_groups.size(),
                                kMaxAvoided));
  LP_RETURN_IF_ERROR(Within("avoid", network.RisksNamed(avoid, unknown).status()));
  if (!std::isfinite(constraints.max_length_km) || constraints.max_length_km < 0) {
    return Invalid("max_length_km is {}; it must be 0, for no limit, or more",
                   constraints.max_length_km);
  }
  if (constraints.max_latency && *constraints.max_latency <= Duration::zero()) {
    return Invalid("max_latency must be more than 0; leave it out for no limit");
  }
  if (std::ranges::count(constraints.diverse_from, request.name) > 0) {
    return Invalid("a lightpath cannot be diverse from itself");
  }
  return CheckNodes(network, request);
}

absl::Status CheckLabels(const Labels& labels) {
  LP_RETURN_IF_ERROR(CheckCount("labels", labels.size(), kMaxLabels));
  for (const auto& [key, value] : labels) {
    LP_RETURN_IF_ERROR(CheckName("a label's key", key));
    if (key.find('=') != std::string::npos)
      return Invalid("the label's key {} contains \"=\"", Quoted(key));
    LP_RETURN_IF_ERROR(CheckName(fmt::format("the value of label {}", Quoted(key)), value));
  }
  return absl::OkStatus();
}

absl::Status CheckBooking(const LightpathRequest& request) {
  if (request.start_time && request.end_time && *request.end_time <= *request.start_time)
    return Invalid("end_time must be after start_time");
  if (request.start_time && request.wait_for_room)
    return Invalid("a booking reserves its spectrum at once, so it cannot wait_for_room");
  return absl::OkStatus();
}

int64_t MaxMetres(const Constraints& constraints) {
  constexpr double kBeyondAnyRoute = 1e15;
  double metres =
      constraints.max_length_km > 0 ? constraints.max_length_km * 1000 : kBeyondAnyRoute;
  if (constraints.max_latency) {
    const std::chrono::duration<double, std::nano> latency = *constraints.max_latency;
    metres = std::min(metres, latency.count() / kLatencyNsPerMetre);
  }
  return metres >= kBeyondAnyRoute ? kAnyLength : std::llround(metres);
}

// Adds to `risks` those of another lightpath's route that `demand` can keep clear of.
void AddRisksOf(const Network& network, const Route& other, bool node_diverse, const Demand& demand,
                std::vector<RiskId>& risks) {
  for (const RiskId risk : RisksOf(network, other, TransitNodes::kLeaveOut)) risks.push_back(risk);
  if (!node_diverse || other.empty()) return;
  const auto add = [&](NodeId node) {
    if (node != demand.source && node != demand.destination) risks.push_back(network.RiskOf(node));
  };
  add(network.tail(other.front().arc));
  for (const Hop& hop : other) add(network.head(hop.arc));
}

}  // namespace

absl::Status CheckRequest(const Network& network, const LightpathRequest& request,
                          Network::Unknown unknown) {
  LP_RETURN_IF_ERROR(CheckName("the lightpath's name", request.name));
  LP_RETURN_IF_ERROR(CheckEnd(network, "source", request.source, request.source_port));
  LP_RETURN_IF_ERROR(
      CheckEnd(network, "destination", request.destination, request.destination_port));
  if (request.source == request.destination) {
    return Invalid("the source and the destination are both {}", Quoted(request.source));
  }
  for (const std::string* end : {&request.source, &request.destination}) {
    if (request.protection != Protection::kOnePlusOne) break;
    if (network.node(network.FindNode(*end)).limits.can_bridge()) continue;
    return Invalid(
        "node {} cannot send one port's light two ways, which 1+1 protection needs at its ends; "
        "ask for dedicated protection",
        Quoted(*end));
  }
  LP_RETURN_IF_ERROR(CheckLabels(request.labels));
  LP_RETURN_IF_ERROR(CheckBooking(request));
  Demand unused;
  LP_RETURN_IF_ERROR(ResolveModes(network, request.signal, unused));
  return CheckConstraints(network, request, unknown);
}

std::vector<std::string> ChangedFields(const LightpathRequest& a, const LightpathRequest& b) {
  std::vector<std::string> fields;
  const auto compare = [&](const char* name, auto member) {
    if (a.*member != b.*member) fields.emplace_back(name);
  };
  compare("name", &LightpathRequest::name);
  compare("source", &LightpathRequest::source);
  compare("destination", &LightpathRequest::destination);
  compare("protection", &LightpathRequest::protection);
  compare("unidirectional", &LightpathRequest::unidirectional);
  compare("source_port", &LightpathRequest::source_port);
  compare("destination_port", &LightpathRequest::destination_port);
  compare("priority", &LightpathRequest::priority);
  compare("constraints", &LightpathRequest::constraints);
  compare("hold_off", &LightpathRequest::hold_off);
  compare("wait_to_restore", &LightpathRequest::wait_to_restore);
  compare("non_revertive", &LightpathRequest::non_revertive);
  compare("wait_for_room", &LightpathRequest::wait_for_room);
  compare("pinned", &LightpathRequest::pinned);
  compare("signal", &LightpathRequest::signal);
  compare("labels", &LightpathRequest::labels);
  compare("start_time", &LightpathRequest::start_time);
  compare("end_time", &LightpathRequest::end_time);
  return fields;
}

bool HasLabels(const Labels& labels, const Labels& wanted) {
  return std::ranges::all_of(wanted, [&](const auto& label) {
    const auto found = labels.find(label.first);
    return found != labels.end() && (label.second.empty() || label.second == found->second);
  });
}

SharingClass SharingClassOf(const Network& network, const LightpathRequest& request) {
  const auto group = [&](const std::string& name, const std::string& port) {
    const NodeId node = network.has_node_resources() ? network.FindNode(name) : NodeId();
    return node.valid() ? network.GroupAt(node, port) : LinkId();
  };
  return {request.protection, !request.unidirectional, request.constraints.node_diverse,
          group(request.source, request.source_port),
          group(request.destination, request.destination_port)};
}

Demand DemandOf(const Network& network, const LightpathRequest& request) {
  Demand demand{network.FindNode(request.source), network.FindNode(request.destination),
                SharingClassOf(network, request)};
  ResolveModes(network, request.signal, demand).IgnoreError();
  demand.retuning = RetuningOf(network, request);
  demand.avoid = *network.RisksNamed(request.constraints.avoid, Network::Unknown::kSkip);
  for (const std::string& node : request.constraints.via_nodes) {
    demand.via.push_back(network.FindNode(node));
  }
  demand.max_metres = MaxMetres(request.constraints);
  demand.source_port = request.source_port;
  demand.destination_port = request.destination_port;
  return demand;
}

void AvoidPeer(const Network& network, const Reservation& peer, Demand& demand) {
  for (const RouteRole role : {RouteRole::kWorking, RouteRole::kDetour}) {
    AddRisksOf(network, peer[role], demand.sharing.node_diverse, demand, demand.avoid);
  }
}

void AvoidFollower(const Network& network, const Reservation& follower, Demand& demand) {
  for (const Route& route : follower.routes) {
    std::vector<RiskId> risks;
    AddRisksOf(network, route, follower.sharing.node_diverse, demand, risks);
    for (const RiskId risk : risks) {
      // The follower was admitted although it ends at one of this demand's via nodes, so that node
      // stays allowed.
      const NodeId node = network.NodeOf(risk);
      const bool its_end =
          node == network.tail(route.front().arc) || node == network.head(route.back().arc);
      if (!its_end || std::ranges::count(demand.via, node) == 0)
        demand.avoid_unless_backup.push_back(risk);
    }
  }
}

}  // namespace lightpath

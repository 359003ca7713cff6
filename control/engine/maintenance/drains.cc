#include "control/engine/maintenance/drains.h"

#include <algorithm>

#include "absl/container/btree_set.h"
#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "control/base/text.h"

namespace lightpath::engine {
namespace {

using LinkSet = absl::btree_set<LinkId>;

LinkSet DrainedLinks(const Network& network, const WindowRequest& request) {
  const std::vector<LinkId> links = LinksNamed(network, request.drain);
  return {links.begin(), links.end()};
}

bool Crosses(const Route& route, const LinkSet& links) {
  return std::ranges::any_of(route,
                             [&](const Hop& hop) { return links.contains(LinkOf(hop.arc)); });
}

// For each node, the first node of its connected component without those links.
IdVector<NodeId, NodeId> Components(const Network& network, const LinkSet& without) {
  IdVector<NodeId, NodeId> component(network.node_count());
  for (const NodeId first : network.nodes()) {
    if (component[first].valid()) continue;
    component[first] = first;
    for (std::vector<NodeId> stack = {first}; !stack.empty();) {
      const NodeId node = stack.back();
      stack.pop_back();
      for (const ArcId arc : network.ArcsFrom(node)) {
        if (component[network.head(arc)].valid() || without.contains(LinkOf(arc))) continue;
        component[network.head(arc)] = first;
        stack.push_back(network.head(arc));
      }
    }
  }
  return component;
}

}  // namespace

std::vector<std::string> DrainedLinkNames(const Network& network, const WindowRequest& request) {
  std::vector<std::string> names;
  for (const LinkId link : DrainedLinks(network, request)) names.push_back(network.link(link).name);
  return names;
}

std::string DescribeIsolation(const Network& network, const WindowRequest& request,
                              std::span<const WindowRequest* const> others) {
  LinkSet drained;
  std::vector<std::string> other_names;
  for (const WindowRequest* other : others) {
    if (!other->drain.empty()) other_names.push_back(other->name);
    drained.merge(DrainedLinks(network, *other));
  }
  const IdVector<NodeId, NodeId> before = Components(network, drained);
  drained.merge(DrainedLinks(network, request));
  const IdVector<NodeId, NodeId> after = Components(network, drained);

  // Where a component falls apart, all but its largest part are cut off.
  IdVector<NodeId, size_t> size(network.node_count());
  IdVector<NodeId, NodeId> largest(network.node_count());
  for (const NodeId node : network.nodes()) {
    NodeId& best = largest[before[node]];
    ++size[after[node]];
    if (!best.valid() || size[after[node]] > size[best]) best = after[node];
  }
  std::vector<std::string> cut_off;
  for (const NodeId node : network.nodes()) {
    const std::string& name = network.node(node).name;
    if (after[node] != largest[before[node]] && std::ranges::count(request.drain.nodes, name) == 0)
      cut_off.push_back(name);
  }
  if (cut_off.empty()) return "";
  return fmt::format(
      "{}this drain would cut off {} {}",
      other_names.empty() ? "" : fmt::format("together with {}, ", QuotedList(other_names)),
      cut_off.size() == 1 ? "node" : "nodes", QuotedList(cut_off));
}

std::vector<std::string> StrandedBy(const State& state, const Window& window, PlannedMoves moves) {
  const LinkSet drained = DrainedLinks(*state.network, window.request);
  absl::btree_set<std::string> stranded;
  const Date closes = window.opens.value_or(state.today()) + window.request.duration;
  for (const LinkId link : drained) {
    for (const Claim& claim : state.ledger.ClaimsOn(link)) {
      const Lightpath& lightpath = state.lightpaths[claim.holder];
      // A booking is taken to get other routes, until that has been tried.
      const bool stays_dark =
          lightpath.stage() == Stage::kBooked &&
          (lightpath.request.start_time >= closes ||
           (moves == PlannedMoves::kSuppose && window.Reroutes(lightpath.request)));
      if (claim.role == lightpath.selected() && !stays_dark)
        stranded.insert(lightpath.request.name);
    }
  }
  if (moves == PlannedMoves::kSuppose && window.plan &&
      window.moves_made < window.plan->moves.size() && !stranded.empty()) {
    for (const migration::Move& move : std::span(window.plan->moves).subspan(window.moves_made)) {
      if (move.kind != migration::Move::Kind::kReserve && !Crosses(move.to.working, drained))
        stranded.erase(move.lightpath);
    }
  }
  return {stranded.begin(), stranded.end()};
}

void CountHits(Window& window) {
  const LinkSet drained = DrainedLinks(*window.plan->network, window.request);
  absl::flat_hash_set<std::string_view> hit;
  window.bystanders = 0;
  for (const migration::Move& move : window.plan->moves) {
    const bool interrupts =
        move.kind == migration::Move::Kind::kSwitch || move.kind == migration::Move::Kind::kOutage;
    if (interrupts && hit.insert(move.lightpath).second && !drained.empty() &&
        !Crosses(move.from.working, drained)) {
      ++window.bystanders;
    }
  }
  window.hits = hit.size();
}

}  // namespace lightpath::engine

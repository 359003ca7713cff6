#include "control/engine/lightpaths/fault_handling.h"

#include <utility>

#include "control/base/refusal.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/protection_switching.h"

namespace lightpath::engine {

void UpdateClosure(State& state, LinkId link) {
  const ArcId arc = ForwardArc(link);
  LinkRestriction& restriction = state.conditions.restrictions[link];
  restriction.cut = state.health.down(link);
  restriction.device_unreachable = !state.sessions.reachable(state.network->tail(arc)) ||
                                   !state.sessions.reachable(state.network->head(arc));
}

void NoteFault(State& state, std::string_view what, const std::string& name, std::string_view how) {
  if (!state.maintenance.run) return;
  state.maintenance.run->fault = fmt::format("{} {} {}", what, Quoted(name), how);
  state.maintenance.WakeBy(state.now);
}

void EvaluateAll(State& state) {
  for (const LightpathId id : state.lightpaths.ids()) state.agenda.urgent.Add(id);
}

void WakeHolders(State& state, LinkId link) {
  for (const Claim& claim : state.ledger.ClaimsOn(link)) {
    if (claim.kind == ReservationKind::kShared || claim.kind == ReservationKind::kDedicated) {
      state.agenda.Review(claim.holder, state.now);
    } else {
      state.agenda.urgent.Add(claim.holder);
    }
  }
}

void Reopened(State& state) {
  state.agenda.CapacityReturned(state.now);
  if (!state.agenda.stranded.empty()) state.agenda.restore_at = state.now;
}

Time StartDeadline(const State& state) {
  const bool most_heard = 2 * state.nodes_heard > state.network->nodes().size();
  return most_heard && state.health.any_down() ? state.last_heard + std::chrono::milliseconds(250)
                                               : kNever;
}

void UpdateLinks(State& state, std::span<const LinkId> links) {
  for (const LinkId link : links) {
    if (!state.health.Update(link, state.now)) continue;
    UpdateClosure(state, link);
    const bool down = state.health.down(link);
    state.Emit(down ? Event::Kind::kLinkDown : Event::Kind::kLinkUp,
               state.network->link(link).name);
    WakeHolders(state, link);
    if (!down) Reopened(state);
    if (down) NoteFault(state, "link", state.network->link(link).name, "is down");
  }
}

void TrackContact(State& state, NodeId node, absl::FunctionRef<void()> news) {
  const bool was_heard = state.sessions.heard_from(node);
  const bool was_reachable = state.sessions.reachable(node);
  news();
  const bool reachable = state.sessions.reachable(node);
  if (state.sessions.heard_from(node) && (!was_heard || reachable != was_reachable)) {
    const std::string& name = state.network->node(node).name;
    if (!reachable) state.Emit(Event::Kind::kDeviceAway, name, state.sessions.problem(node));
    if (reachable && (was_heard || state.acting)) state.Emit(Event::Kind::kDeviceBack, name);
    for (const ArcId arc : state.network->ArcsFrom(node)) {
      UpdateClosure(state, LinkOf(arc));
      if (state.acting) WakeHolders(state, LinkOf(arc));
    }
    for (const LightpathId id : state.reconciler.owners(node)) state.agenda.urgent.Add(id);
    if (reachable) Reopened(state);
    if (!reachable) NoteFault(state, "the device of node", name, "is away");
    if (!state.all_devices_heard && !was_heard) {
      state.last_heard = state.now;
      state.all_devices_heard = ++state.nodes_heard == state.network->nodes().size();
    }
  }
}

void TakeReading(State& state, NodeId node, absl::StatusOr<std::vector<CrossConnect>> table) {
  const std::vector<CrossConnect> foreign = state.reconciler.foreign(node);
  const std::optional<reconciler::Reconciler::Drift> drift =
      state.sessions.OnRead(node, std::move(table), state.now);
  if (!drift || !drift->changed) return;
  state.agenda.CapacityReturned(state.now);
  const bool foreign_changed = foreign != state.reconciler.foreign(node);
  if (foreign_changed) {
    for (const ArcId arc : state.network->ArcsFrom(node)) WakeHolders(state, LinkOf(arc));
  }
  if (drift->missing > 0) {
    NoteFault(state, "the device of node", state.network->node(node).name,
              "has lost cross-connects");
  }
  if (drift->missing > 0 || drift->strays > 0 || foreign_changed) {
    state.Emit(Event::Kind::kDeviceDrifted, state.network->node(node).name,
               fmt::format("cross-connects: {} missing, {} stray, {} foreign", drift->missing,
                           drift->strays, drift->foreign));
  }
}

void TakeOutcome(State& state, NodeId node, const absl::Status& result) {
  const reconciler::DeviceSessions::Applied applied =
      state.sessions.OnApplied(node, result, state.now);
  if (applied.freed_spectrum) state.agenda.CapacityReturned(state.now);
  if (!applied.refused && applied.blamed.empty()) return;

  const std::string& name = state.network->node(node).name;
  const std::string why = Printable(MessageOf(result), 300);
  std::string detail = "to remove stray cross-connects";
  for (const LightpathId id : applied.blamed) {
    Lightpath& lightpath = *state.Find(id);
    if (state.now - lightpath.refused_at > std::chrono::minutes(10)) lightpath.refusals = 0;
    ++lightpath.refusals;
    lightpath.refused_at = state.now;
    lightpath.refusal = Refuse(applied.refused ? Reason::kDeviceRefused : Reason::kDeviceAway,
                               fmt::format("the device of node {} {}: {}", Quoted(name),
                                           applied.refused ? "refused" : "did not answer", why),
                               {.nodes = {name}});
    detail = "for lightpath " + Quoted(lightpath.request.name);
  }
  if (!applied.refused) return;
  state.Emit(Event::Kind::kDeviceRefused, name, fmt::format("{}: {}", detail, why));
  // A device that refuses again and again must not keep the window paused.
  if (state.maintenance.run && state.maintenance.run->excluded_nodes.insert(node).second) {
    NoteFault(state, "the device of node", name, "has refused");
  }
  // What is stuck there may be in the way of others.
  for (const ArcId arc : state.network->ArcsFrom(node)) WakeHolders(state, LinkOf(arc));
}

NetworkView SurveyOf(const State& state) {
  NetworkView view{{state.network, state.ledger.held()}};
  view.lit = state.conditions.lit;
  view.foreign = state.conditions.foreign;
  view.nodes.resize(state.network->node_count());
  for (const NodeId node : state.network->nodes()) {
    view.nodes[node] = {state.sessions.reachable(node), state.sessions.problem(node),
                        state.health.reporters(node), state.ports.used(node),
                        state.reconciler.foreign(node)};
  }
  view.links.resize(state.network->link_count());
  for (const LinkId link : state.network->links()) {
    view.links[link] = state.health.View(link);
    view.links[link].drained = state.conditions.restrictions[link].drained;
  }
  return view;
}

}  // namespace lightpath::engine

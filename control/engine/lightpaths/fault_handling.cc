#include "control/engine/lightpaths/fault_handling.h"

#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "control/base/refusal.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/signal_faults.h"

namespace lightpath::engine {
namespace {

void OnDeviceFault(State& state, NodeId node, std::string_view what) {
  state.listener.OnFault(
      fmt::format("the device of node {} {}", Quoted(state.network->node(node).name), what));
}

}  // namespace

void UpdateRestrictions(State& state, LinkId link) {
  const ArcId arc = ForwardArc(link);
  LinkRestriction& restriction = state.conditions.restrictions[link];
  restriction.cut = state.health.down(link);
  restriction.device_unreachable = !state.sessions.reachable(state.network->tail(arc)) ||
                                   !state.sessions.reachable(state.network->head(arc));
}

void EvaluateAll(State& state) {
  for (const Lightpath& lightpath : state.lightpaths.all()) state.agenda.EvaluateNow(lightpath.id);
}

void EvaluateUsersOf(State& state, LinkId link) {
  for (const Claim& claim : state.ledger.ClaimsOn(link)) {
    if (IsIdleBackup(claim.kind)) {
      state.agenda.Review(claim.holder, state.now);
    } else {
      state.agenda.EvaluateNow(claim.holder);
    }
  }
}

void UpdateLinks(State& state, std::span<const LinkId> links) {
  for (const LinkId link : links) {
    if (!state.health.Update(link, state.now)) continue;
    UpdateRestrictions(state, link);
    const bool down = state.health.down(link);
    const std::string& name = state.network->link(link).name;
    std::string detail;
    if (!down) {
      state.cuts.erase(name);
    } else if (!state.cuts.try_emplace(name, state.clock.DateAt(state.input_arrived)).second) {
      detail = "it has been down since before the daemon started";
    }
    state.writes.TouchReports(state.now + Agenda::kBackgroundDelay);
    if (state.health.flapping(link)) {
      detail =
          fmt::format("it is flapping, and counts as down until it has had no fault for {:g} s",
                      std::chrono::duration<double>(state.health.steady_time()).count());
    }
    state.Emit(down ? Event::Kind::kLinkDown : Event::Kind::kLinkUp, name, std::move(detail))
        .caller = state.jobs.caller();
    EvaluateUsersOf(state, link);
    // An alarm that comes after the receivers' report says where the fault is, and will say when it
    // has been repaired.
    ClearSignalFaultsOn(state, link);
    if (down) {
      state.listener.OnFault(fmt::format("link {} is down", Quoted(name)));
    } else {
      state.agenda.OnLinkOpened(state.now);
    }
  }
}

void ForgetRepairedCuts(State& state) {
  std::erase_if(state.cuts, [&](const auto& cut) {
    const LinkId link = state.network->FindLink(cut.first);
    if (link.valid() && state.health.down(link)) return false;
    if (link.valid())
      state.Emit(Event::Kind::kLinkUp, cut.first, "it came up while no daemon was watching");
    state.writes.TouchReports(state.now + Agenda::kBackgroundDelay);
    return true;
  });
}

void TrackReachability(State& state, NodeId node, absl::FunctionRef<void()> news) {
  const bool was_heard = state.sessions.heard_from(node);
  const bool was_reachable = state.sessions.reachable(node);
  news();
  state.agenda.OnAnswer(node);
  const bool reachable = state.sessions.reachable(node);
  if (state.sessions.heard_from(node) && (!was_heard || reachable != was_reachable)) {
    const std::string& name = state.network->node(node).name;
    if (!reachable) state.Emit(Event::Kind::kDeviceAway, name, state.sessions.problem(node));
    if (reachable && (was_heard || state.startup.acting()))
      state.Emit(Event::Kind::kDeviceBack, name);
    for (const ArcId arc : state.network->ArcsFrom(node)) {
      UpdateRestrictions(state, LinkOf(arc));
      if (state.startup.acting()) EvaluateUsersOf(state, LinkOf(arc));
    }
    for (const LightpathId id : state.reconciler.owners(node)) state.agenda.EvaluateNow(id);
    if (reachable) state.agenda.OnLinkOpened(state.now);
    if (!reachable) OnDeviceFault(state, node, "is unreachable");
    if (!was_heard) state.startup.OnFirstHeard(state.device_count(), state.now);
  }
}

void OnConnectionLimits(State& state, NodeId node, const std::vector<ConnectionLimit>& limits) {
  if (!state.conditions.connection_limits.Set(node, limits) || !state.startup.acting()) return;
  for (const ArcId arc : state.network->ArcsFrom(node)) EvaluateUsersOf(state, LinkOf(arc));
  state.agenda.OnLinkOpened(state.now);
}

void OnDeviceRead(State& state, NodeId node, absl::StatusOr<std::vector<CrossConnect>> table) {
  const std::vector<CrossConnect> foreign = state.reconciler.foreign(node);
  const std::optional<reconciler::Reconciler::Drift> drift =
      state.sessions.OnRead(node, std::move(table), state.now);
  if (!drift || !drift->changed) return;
  state.agenda.OnCapacityReturned(state.now);
  const bool foreign_changed = foreign != state.reconciler.foreign(node);
  if (foreign_changed) {
    for (const ArcId arc : state.network->ArcsFrom(node)) EvaluateUsersOf(state, LinkOf(arc));
  }
  if (drift->lost > 0) {
    // That explains a loss of signal on the routes through this node.
    for (const ArcId arc : state.network->ArcsFrom(node)) ClearSignalFaultsOn(state, LinkOf(arc));
  }
  if (drift->missing > 0) OnDeviceFault(state, node, "has lost cross-connects");
  if (drift->missing > 0 || drift->strays > 0 || foreign_changed) {
    state.Emit(Event::Kind::kDeviceDrifted, state.network->node(node).name,
               fmt::format("cross-connects: {} missing, {} stray, {} foreign", drift->missing,
                           drift->strays, drift->foreign));
  }
}

void OnBatchApplied(State& state, NodeId node, const absl::Status& result) {
  const reconciler::DeviceSessions::Applied applied =
      state.sessions.OnApplied(node, result, state.now);
  if (applied.freed_spectrum) state.agenda.OnCapacityReturned(state.now);
  if (!applied.refused && applied.blamed.empty()) return;

  const std::string& name = state.network->node(node).name;
  const std::string why = Printable(MessageOf(result), 300);
  std::string detail = "to remove stray cross-connects";
  for (const LightpathId id : applied.blamed) {
    Lightpath& lightpath = state.lightpaths[id];
    lightpath.backoff.OnRefused(
        Refuse(applied.refused ? Reason::kDeviceRefused : Reason::kDeviceAway,
               fmt::format("the device of node {} {}: {}", Quoted(name),
                           applied.refused ? "refused" : "did not answer", why),
               {.nodes = {name}}),
        state.now);
    detail = "for lightpath " + Quoted(lightpath.request.name);
  }
  if (!applied.refused) return;
  state.Emit(Event::Kind::kDeviceRefused, name, fmt::format("{}: {}", detail, why));
  state.listener.OnDeviceRefused(node);
  // A cross-connect that it refuses to remove may block other lightpaths.
  for (const ArcId arc : state.network->ArcsFrom(node)) EvaluateUsersOf(state, LinkOf(arc));
}

}  // namespace lightpath::engine

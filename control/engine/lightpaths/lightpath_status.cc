#include "control/engine/lightpaths/lightpath_status.h"

#include <algorithm>
#include <tuple>

#include "control/base/refusal.h"
#include "control/base/text.h"

namespace lightpath::engine {
namespace {

// The claims of other lightpaths whose traffic is on the channels of this route.
std::vector<Claim> Occupants(const State& state, const Lightpath& lightpath, RouteRole role) {
  const bool can_be_taken =
      lightpath.protection() == Protection::kPreemptible ||
      (role == RouteRole::kBackup && !state.ledger[lightpath.id].backup_activated);
  if (!can_be_taken) return {};
  return state.ledger.Overlapping(lightpath.id, state.RouteOf(lightpath, role),
                                  ReservationKind::kActivated);
}

bool HasRefused(const State& state, const Lightpath& lightpath, NodeId node) {
  return std::ranges::count(state.reconciler.refusals(lightpath.id), node,
                            &reconciler::Reconciler::Refused::node) > 0;
}

// A node where the route lacks a cross-connect that cannot be added now; invalid if there is none.
NodeId Obstacle(const State& state, const Lightpath& lightpath, RouteRole role) {
  NodeId obstacle;
  NodeId unread;
  reconciler::AllCrossConnects(
      *state.network, state.RouteOf(lightpath, role), state.SharingClassOf(lightpath),
      [&](const reconciler::CrossConnectSpec& spec) {
        const bool blocked = !state.sessions.reachable(spec.node) ||
                             HasRefused(state, lightpath, spec.node) ||
                             state.reconciler.IsBlocked(lightpath.id, spec);
        if (blocked && !state.reconciler.Holds(lightpath.id, spec)) obstacle = spec.node;
        if (!state.reconciler.was_read(spec.node)) unread = spec.node;
        return !obstacle.valid();
      });
  // The reconciler completes no route through a node that has never been read.
  return unread.valid() && !IsConnected(state, lightpath, role) ? unread : obstacle;
}

// Usable, except that another lightpath may be on its channels.
bool IsOpen(const State& state, const Lightpath& lightpath, RouteRole role) {
  const Route& route = state.RouteOf(lightpath, role);
  return !route.empty() && !IsCut(state, route) && !Obstacle(state, lightpath, role).valid();
}

bool IsLit(const State& state, const Lightpath& lightpath, RouteRole role) {
  return !IsCut(state, state.RouteOf(lightpath, role)) && IsConnected(state, lightpath, role);
}

std::optional<RouteRole> RouteBeingReleased(const Lightpath& lightpath) {
  const ProtectionState& protection = lightpath.protection_state;
  return protection.releasing() ? protection.second() : std::nullopt;
}

}  // namespace

bool IsCut(const State& state, const Route& route) {
  return migration::Crosses(state.conditions, route, &LinkRestriction::cut);
}

bool IsTaken(const State& state, const Lightpath& lightpath, RouteRole role) {
  return !Occupants(state, lightpath, role).empty();
}

bool IsConnected(const State& state, const Lightpath& lightpath, RouteRole role) {
  const Route& route = state.RouteOf(lightpath, role);
  return !route.empty() &&
         reconciler::AllCrossConnects(*state.network, route, state.SharingClassOf(lightpath),
                                      [&](const reconciler::CrossConnectSpec& spec) {
                                        return state.reconciler.Has(lightpath.id, spec);
                                      });
}

bool IsUsable(const State& state, const Lightpath& lightpath, RouteRole role) {
  return IsOpen(state, lightpath, role) && !IsTaken(state, lightpath, role);
}

absl::Status WhyUnusable(const State& state, const Lightpath& lightpath, RouteRole role) {
  const Network& network = *state.network;
  const char* route = role == RouteRole::kBackup ? "backup" : "working route";
  if (state.RouteOf(lightpath, role).empty()) {
    return Refuse(Reason::kInterrupted, fmt::format("it has no {} at present", route));
  }
  for (const Hop& hop : state.RouteOf(lightpath, role)) {
    if (!state.conditions.restrictions[LinkOf(hop.arc)].cut) continue;
    const Elements link{.links = {network.link(LinkOf(hop.arc)).name}};
    return Refuse(Reason::kInterrupted, fmt::format("its {} is cut at {}", route, Describe(link)),
                  link);
  }
  const NodeId node = Obstacle(state, lightpath, role);
  if (!node.valid()) {
    return Refuse(Reason::kInterrupted,
                  fmt::format("another lightpath needs the channels of its {}", route));
  }
  const Elements at{.nodes = {network.node(node).name}};
  if (!state.sessions.reachable(node)) {
    return Refuse(Reason::kDeviceAway,
                  fmt::format("the device of {} is unreachable: {}", Describe(at),
                              state.sessions.heard_from(node) ? state.sessions.problem(node)
                                                              : "it has yet to answer"),
                  at);
  }
  if (HasRefused(state, lightpath, node)) return lightpath.backoff.last_refusal();
  return Refuse(Reason::kInterrupted,
                fmt::format("a foreign or stuck cross-connect is in the way at {}", Describe(at)),
                at);
}

std::optional<RouteRole> ActiveRole(const State& state, const Lightpath& lightpath) {
  if (lightpath.stage() != Stage::kEstablished) return std::nullopt;
  if (IsLit(state, lightpath, lightpath.selected())) return lightpath.selected();
  // The short interruption while the ends switch in a planned move is not reported as an outage.
  const std::optional<RouteRole> old = RouteBeingReleased(lightpath);
  if (old && lightpath.up() && !IsCut(state, state.RouteOf(lightpath, *old)) &&
      IsUsable(state, lightpath, lightpath.selected())) {
    return old;
  }
  if (lightpath.protection() == Protection::kOnePlusOne) {
    for (const RouteRole role : kReservedRoles) {
      if (IsLit(state, lightpath, role)) return role;
    }
  }
  return std::nullopt;
}

bool IsExposed(const State& state, const Lightpath& lightpath) {
  if (!HasBackup(lightpath.protection()) || lightpath.stage() != Stage::kEstablished) return false;
  const auto protects = [&](RouteRole role) {
    return role != lightpath.selected() && IsUsable(state, lightpath, role) &&
           (lightpath.selected() != RouteRole::kDetour ||
            Diverse(*state.network, state.RouteOf(lightpath, role),
                    state.RouteOf(lightpath, RouteRole::kDetour),
                    state.SharingClassOf(lightpath).diversity()));
  };
  // The two reserved routes are diverse, so any one failure leaves one of them.
  const bool has_both = lightpath.selected() == RouteRole::kDetour &&
                        IsUsable(state, lightpath, RouteRole::kWorking) &&
                        IsUsable(state, lightpath, RouteRole::kBackup);
  return !has_both && !protects(RouteRole::kBackup) && !protects(RouteRole::kWorking);
}

bool NeedsNewBackup(const State& state, const Lightpath& lightpath) {
  return HasBackup(lightpath.protection()) && lightpath.stage() == Stage::kEstablished &&
         !state.ledger[lightpath.id].backup_activated &&
         !IsUsable(state, lightpath, RouteRole::kBackup);
}

bool IsAtRest(const State& state, const Lightpath& lightpath) {
  return (lightpath.stage() == Stage::kEstablished || lightpath.stage() == Stage::kWaiting) &&
         lightpath.unstored == 0 && lightpath.waiters.empty() &&
         !lightpath.protection_state.manual() && !lightpath.protection_state.moving() &&
         !lightpath.protection_state.in_step() && state.reconciler.refusals(lightpath.id).empty();
}

Duration BatchTime(const State& state, const Route& route) {
  Duration longest{};
  for (const Hop& hop : route) {
    longest = std::max({longest, state.sessions.batch_time(state.network->tail(hop.arc)),
                        state.sessions.batch_time(state.network->head(hop.arc))});
  }
  return longest;
}

bool MaySwitch(const State& state, const Lightpath& lightpath) {
  if (!lightpath.protection_state.in_step()) return true;
  // One batch to switch, and one to remove the old route.
  return state.listener.MaySwitch() &&
         state.now + 2 * BatchTime(state, state.RouteOf(lightpath, RouteRole::kWorking)) <
             lightpath.protection_state.switch_by();
}

std::optional<SwitchTarget> FindSwitchTarget(const State& state, const Lightpath& lightpath) {
  const std::optional<RouteRole> old = RouteBeingReleased(lightpath);
  if (old && IsUsable(state, lightpath, *old)) return SwitchTarget{*old};
  if (IsUsable(state, lightpath, RouteRole::kWorking)) return SwitchTarget{RouteRole::kWorking};
  if (!IsOpen(state, lightpath, RouteRole::kBackup)) return std::nullopt;
  SwitchTarget target{RouteRole::kBackup};
  for (const Claim& claim : Occupants(state, lightpath, RouteRole::kBackup)) {
    if (std::ranges::count(target.preempted, claim.holder) > 0) continue;
    if (!IsUsable(state, state.lightpaths[claim.holder], RouteRole::kWorking)) return std::nullopt;
    target.preempted.push_back(claim.holder);
  }
  return target;
}

bool GoesBefore(const Lightpath* a, const Lightpath* b) {
  return std::tie(b->request.priority, a->serial) < std::tie(a->request.priority, b->serial);
}

std::vector<Lightpath*> ByPriority(LightpathTable& table, const Agenda::Set& ids) {
  std::vector<Lightpath*> lightpaths;
  for (const LightpathId id : ids) lightpaths.push_back(&table[id]);
  std::ranges::sort(lightpaths, GoesBefore);
  return lightpaths;
}

Demand DemandAroundRefusals(const State& state, const Lightpath& lightpath) {
  Demand demand = state.DemandFor(lightpath.request);
  for (const reconciler::Reconciler::Refused& refused : state.reconciler.refusals(lightpath.id)) {
    if (!state.network->retired(refused.node)) {
      demand.avoid.push_back(state.network->RiskOf(refused.node));
    }
  }
  return demand;
}

LightpathView ViewOf(const State& state, const Lightpath& lightpath) {
  LightpathView view{.network = state.network,
                     .request = lightpath.request,
                     .reservation = state.ledger[lightpath.id],
                     .active = ActiveRole(state, lightpath),
                     .exposed = IsExposed(state, lightpath),
                     .manually_switched = lightpath.protection_state.manual()};
  view.state = lightpath.StateIf(view.active.has_value());
  return view;
}

}  // namespace lightpath::engine

#include "control/engine/lightpaths/lightpath_status.h"

#include <algorithm>

#include "control/base/refusal.h"
#include "control/base/text.h"
#include "control/base/work.h"
#include "control/engine/lightpaths/new_risks.h"
#include "control/engine/lightpaths/route_modes.h"
#include "control/engine/lightpaths/signal_faults.h"
#include "control/engine/lightpaths/transceivers.h"
#include "control/optics/tuning.h"

namespace lightpath::engine {
namespace {

// The claims of other lightpaths whose traffic is on the channels of this route.
std::vector<Claim> Occupants(const State& state, const Lightpath& lightpath, RouteRole role,
                             const SupposedFailure& supposed = {}) {
  const bool can_be_taken =
      lightpath.protection() == Protection::kPreemptible ||
      (role == RouteRole::kBackup &&
       (!state.ledger[lightpath.id].backup_activated || supposed.vacated.contains(lightpath.id)));
  std::vector<Claim> occupants;
  if (!can_be_taken) return occupants;
  ForCells(state.RouteOf(lightpath, role), state.SharingClassOf(lightpath),
           [&](const Hop& cell, bool two_way) {
             supposed.AddActivated(state.ledger, lightpath.id, cell, two_way, occupants);
           });
  return occupants;
}

bool HasRefused(const State& state, const Lightpath& lightpath, NodeId node) {
  return std::ranges::count(state.reconciler.refusals(lightpath.id), node,
                            &reconciler::Reconciler::Refused::node) > 0;
}

const ConnectionLimit* LimitAgainst(const State& state, const Lightpath& lightpath,
                                    const reconciler::CrossConnectSpec& spec) {
  const ConnectionLimits& limits = state.conditions.connection_limits;
  if (!limits.Has(spec.node)) return nullptr;
  const CrossConnect wanted = state.reconciler.Describe(lightpath.id, spec);
  return limits.Against(spec.node, wanted.in_port, wanted.out_port,
                        spec.slot.width * state.network->grid().step_mhz);
}

// A node where the route lacks a cross-connect that cannot be added now; invalid if there is none.
NodeId Obstacle(const State& state, const Lightpath& lightpath, RouteRole role) {
  work::Count(2 * std::ssize(state.RouteOf(lightpath, role)));
  NodeId obstacle;
  NodeId unread;
  reconciler::AllCrossConnects(
      *state.network, state.RouteOf(lightpath, role), state.SharingClassOf(lightpath),
      [&](const reconciler::CrossConnectSpec& spec) {
        const bool blocked = !state.sessions.reachable(spec.node) ||
                             HasRefused(state, lightpath, spec.node) ||
                             state.reconciler.IsBlocked(lightpath.id, spec) ||
                             LimitAgainst(state, lightpath, spec) != nullptr;
        if (blocked && !state.reconciler.Holds(lightpath.id, spec)) obstacle = spec.node;
        if (!state.reconciler.was_read(spec.node)) unread = spec.node;
        return !obstacle.valid();
      });
  // The reconciler completes no route through a node that has never been read.
  return unread.valid() && !IsConnected(state, lightpath, role) ? unread : obstacle;
}

// A backup that was stored before its lightpath's lasers were known to be fixed may be on another
// frequency. If the traffic is on it already, something has tuned the lasers, and it is left there.
bool IsOffFrequency(const State& state, const Lightpath& lightpath, RouteRole role) {
  return NeedsOneTuning(lightpath.retuning) && role == RouteRole::kBackup &&
         lightpath.selected() != role &&
         (!SameTuning(state.RouteOf(lightpath, RouteRole::kWorking),
                      state.RouteOf(lightpath, role)) ||
          lightpath.modes[role] != lightpath.modes[RouteRole::kWorking]);
}

bool IsRuledOutByQuality(const State& state, const Lightpath& lightpath, RouteRole role) {
  return IsInfeasible(state, lightpath, role) &&
         !(role == lightpath.selected() && lightpath.stays_if_infeasible);
}

// A restoration path that has come to share a risk with a lightpath that it must be diverse from.
// It is replaced as if it had failed, but stays lit if there is no other.
bool BreaksDiversity(const State& state, const Lightpath& lightpath, RouteRole role) {
  if (role != RouteRole::kDetour || !lightpath.detour_predates_network ||
      lightpath.detour_predates_request || lightpath.selected() != role ||
      lightpath.protection_state.moving()) {
    return false;
  }
  // No revision makes two routes share a node. A peer that was created later may end on this one.
  Demand demand = state.DemandFor(lightpath.request);
  const auto is_node = [&](RiskId risk) { return state.network->NodeOf(risk).valid(); };
  std::erase_if(demand.avoid, is_node);
  std::erase_if(demand.avoid_unless_backup, is_node);
  return !Obeys(*state.network, demand, state.RouteOf(lightpath, role), role);
}

// Usable, except that another lightpath may be on its channels.
bool IsOpen(const State& state, const Lightpath& lightpath, RouteRole role) {
  const Route& route = state.RouteOf(lightpath, role);
  return !route.empty() && !IsCut(state, route) && !Obstacle(state, lightpath, role).valid() &&
         !TuningObstacle(state, lightpath, role).valid() &&
         !IsOffFrequency(state, lightpath, role) && !IsRuledOutByQuality(state, lightpath, role) &&
         !BreaksDiversity(state, lightpath, role) &&
         FaultOf(state, lightpath, role) != SignalFault::kFail;
}

absl::Status WhyUntunable(const State& state, const Lightpath& lightpath, TransceiverRef at) {
  if (state.lasers.HasRefused(lightpath.id, at)) return lightpath.backoff.last_refusal();
  const TransponderSpec& spec = state.network->transponder(at.transponder);
  const reconciler::TransponderSessions& sessions = state.transponder_sessions;
  return Refuse(Reason::kDeviceAway,
                fmt::format("transponder {} is unreachable: {}", Quoted(spec.name),
                            sessions.heard_from(at.transponder) ? sessions.problem(at.transponder)
                                                                : "it has yet to answer"),
                {.nodes = {spec.node}});
}

absl::Status WhyNoLock(const State& state, const Lightpath& lightpath, const char* route) {
  Elements dark;
  std::string where;
  for (const TransceiverRef at : ReceiversOf(lightpath)) {
    if (!at.valid() || state.lasers.receiver(at).latest.state != Receiver::State::kLossOfSignal)
      continue;
    const TransponderSpec& spec = state.network->transponder(at.transponder);
    dark.nodes.push_back(spec.node);
    where += fmt::format("{} port {} of transponder {}", where.empty() ? ", at" : " and",
                         Quoted(state.network->transceiver(at).name), Quoted(spec.name));
  }
  return Refuse(Reason::kNoLock, fmt::format("no signal was received over its {}{}", route, where),
                dark);
}

// A transceiver that cannot be retuned limits a new route to the tuning that it has. If it has none
// that is of use, or belongs to a relay, its node is ruled out.
void AvoidUntunable(const State& state, const Lightpath& lightpath, Demand& demand) {
  const Network& network = *state.network;
  if (!network.has_transponders()) return;
  for (const TransponderId id : network.transponders()) {
    if (!network.has_relays() || state.transponder_sessions.reachable(id)) continue;
    const NodeId node = network.FindNode(network.transponder(id).node);
    const auto is_relay = [&](const Transceiver& port) {
      return network.RelayAtPort(node, port.add_drop_port).valid();
    };
    if (node != lightpath.source && node != lightpath.destination &&
        std::ranges::any_of(network.transponder(id).ports, is_relay)) {
      demand.avoid.push_back(network.RiskOf(node));
    }
  }
  for (const TransceiverRef at : state.lasers.PortsOf(lightpath.id)) {
    if (!CannotTune(state, lightpath, at)) continue;
    const bool is_end = lightpath.signal && std::ranges::count(lightpath.signal->ends, at) > 0;
    const auto tuned_for = std::ranges::find_if(kAllRoles, [&](RouteRole role) {
      return !state.RouteOf(lightpath, role).empty() && IsTuned(state, lightpath, role);
    });
    if (is_end && tuned_for != kAllRoles.end()) {
      KeepTuning(network, state.RouteOf(lightpath, *tuned_for), demand);
      KeepMode(network, lightpath.modes[*tuned_for], demand);
    } else {
      demand.avoid.push_back(
          network.RiskOf(network.FindNode(network.transponder(at.transponder).node)));
    }
  }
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

const Lightpath* OccupantOf(const State& state, const Lightpath& lightpath, RouteRole role) {
  const std::vector<Claim> occupants = Occupants(state, lightpath, role);
  return occupants.empty() ? nullptr : &state.lightpaths[occupants.front().holder];
}

const Lightpath* PreemptorOf(const State& state, const Lightpath& lightpath) {
  return OccupantOf(state, lightpath, RouteRole::kWorking);
}

LinkId FirstCut(const State& state, const Route& route) {
  for (const Hop& hop : route) {
    if (state.conditions.restrictions[LinkOf(hop.arc)].cut) return LinkOf(hop.arc);
  }
  return {};
}

bool IsDrained(const State& state, const Route& route) {
  return migration::Crosses(state.conditions, route, &LinkRestriction::drained);
}

bool IsConnected(const State& state, const Lightpath& lightpath, RouteRole role) {
  const Route& route = state.RouteOf(lightpath, role);
  return !route.empty() &&
         reconciler::AllCrossConnects(*state.network, route, state.SharingClassOf(lightpath),
                                      [&](const reconciler::CrossConnectSpec& spec) {
                                        return state.reconciler.Has(lightpath.id, spec);
                                      });
}

bool IsLit(const State& state, const Lightpath& lightpath, RouteRole role) {
  return !IsCut(state, state.RouteOf(lightpath, role)) && IsConnected(state, lightpath, role) &&
         IsTuned(state, lightpath, role);
}

bool IsComplete(const State& state, const Lightpath& lightpath, RouteRole role) {
  return IsConnected(state, lightpath, role) && IsTuned(state, lightpath, role) &&
         IsReceiving(state, lightpath);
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
  if (const LinkId cut = FirstCut(state, state.RouteOf(lightpath, role)); cut.valid()) {
    const Elements link{.links = {network.link(cut).name}};
    return Refuse(Reason::kInterrupted, fmt::format("its {} is cut at {}", route, Describe(link)),
                  link);
  }
  if (const TransceiverRef at = TuningObstacle(state, lightpath, role); at.valid()) {
    return WhyUntunable(state, lightpath, at);
  }
  if (FaultOf(state, lightpath, role) == SignalFault::kFail)
    return WhyNoLock(state, lightpath, route);
  if (IsRuledOutByQuality(state, lightpath, role)) {
    return Refuse(Reason::kOutOfReach,
                  fmt::format("its {} {}", route, DescribeShortfall(state, lightpath, role)));
  }
  if (IsOffFrequency(state, lightpath, role)) {
    return Refuse(Reason::kInterrupted,
                  "its backup needs another frequency or mode, and its lasers cannot follow");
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
  const ConnectionLimit* limit = nullptr;
  reconciler::AllCrossConnects(network, state.RouteOf(lightpath, role),
                               state.SharingClassOf(lightpath),
                               [&](const reconciler::CrossConnectSpec& spec) {
                                 if (spec.node == node)
                                   limit = LimitAgainst(state, lightpath, spec);
                                 return limit == nullptr;
                               });
  if (limit != nullptr) {
    return Refuse(Reason::kDeviceRefused,
                  fmt::format("the device of {} would refuse its {}: {}", Describe(at), route,
                              Printable(limit->why, 300)),
                  at);
  }
  return Refuse(Reason::kInterrupted,
                fmt::format("a foreign or stuck cross-connect is in the way at {}", Describe(at)),
                at);
}

std::optional<RouteRole> ActiveRole(const State& state, const Lightpath& lightpath) {
  if (lightpath.stage() != Stage::kEstablished || !IsReceiving(state, lightpath))
    return std::nullopt;
  if (IsLit(state, lightpath, lightpath.selected())) return lightpath.selected();
  // The short interruption while the ends switch in a planned move is not reported as an outage,
  // unless a receiver sees it.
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
  if (lightpath.stage() != Stage::kEstablished) return false;
  const auto is_infeasible = [&](RouteRole role) { return IsInfeasible(state, lightpath, role); };
  if (std::ranges::any_of(kAllRoles, is_infeasible)) return true;
  if (!NewRiskOf(state, lightpath).empty()) return true;
  if (!HasBackup(lightpath.protection())) return false;
  if (lightpath.protection_state.locked_out()) return true;
  const auto is_spare = [&](RouteRole role) {
    return IsUsable(state, lightpath, role) && !IsDrained(state, state.RouteOf(lightpath, role));
  };
  const auto protects = [&](RouteRole role) {
    return role != lightpath.selected() && is_spare(role) &&
           (lightpath.selected() != RouteRole::kDetour ||
            Diverse(*state.network, state.RouteOf(lightpath, role),
                    state.RouteOf(lightpath, RouteRole::kDetour),
                    state.SharingClassOf(lightpath).diversity()));
  };
  // The two reserved routes are diverse, so any one failure leaves one of them.
  const bool has_both = lightpath.selected() == RouteRole::kDetour &&
                        is_spare(RouteRole::kWorking) && is_spare(RouteRole::kBackup);
  return !has_both && !protects(RouteRole::kBackup) && !protects(RouteRole::kWorking);
}

bool NeedsNewBackup(const State& state, const Lightpath& lightpath) {
  return HasBackup(lightpath.protection()) && lightpath.stage() == Stage::kEstablished &&
         !state.ledger[lightpath.id].backup_activated &&
         (!IsUsable(state, lightpath, RouteRole::kBackup) ||
          IsDrained(state, state.RouteOf(lightpath, RouteRole::kBackup)) ||
          !NewRiskOf(state, lightpath, RouteRole::kBackup).empty());
}

bool IsAtRest(const State& state, const Lightpath& lightpath) {
  return (lightpath.stage() == Stage::kEstablished || lightpath.stage() == Stage::kWaiting) &&
         lightpath.unstored == 0 && lightpath.waiters.empty() &&
         lightpath.protection_state.standing() == ProtectionState::Command::kNone &&
         !lightpath.protection_state.moving() && !lightpath.protection_state.in_step() &&
         !IsRefused(state, lightpath);
}

Time RestoreTime(const State& state, const Lightpath& lightpath) {
  Time repaired = Time::min();
  for (const Hop& hop : state.RouteOf(lightpath, RouteRole::kWorking)) {
    repaired = std::max(repaired, state.health.since(LinkOf(hop.arc)));
  }
  return repaired + lightpath.request.wait_to_restore.value_or(state.settings.wait_to_restore);
}

bool IsRefused(const State& state, const Lightpath& lightpath) {
  return !state.reconciler.refusals(lightpath.id).empty() || state.lasers.AnyRefusal(lightpath.id);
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

std::optional<SwitchTarget> FindSwitchTarget(const State& state, const Lightpath& lightpath,
                                             const SupposedFailure& supposed) {
  const auto is_open = [&](const Lightpath& whose, RouteRole role) {
    return !(role == RouteRole::kDetour && supposed.vacated.contains(whose.id)) &&
           !supposed.Cuts(state.RouteOf(whose, role)) && IsOpen(state, whose, role);
  };
  const auto is_usable = [&](const Lightpath& whose, RouteRole role) {
    return is_open(whose, role) && Occupants(state, whose, role, supposed).empty();
  };
  const std::optional<RouteRole> old = RouteBeingReleased(lightpath);
  if (old && is_usable(lightpath, *old)) return SwitchTarget{*old};
  if (is_usable(lightpath, RouteRole::kWorking)) return SwitchTarget{RouteRole::kWorking};
  if (lightpath.protection_state.locked_out() || !is_open(lightpath, RouteRole::kBackup))
    return std::nullopt;
  SwitchTarget target{RouteRole::kBackup};
  for (const Claim& claim : Occupants(state, lightpath, RouteRole::kBackup, supposed)) {
    if (std::ranges::count(target.preempted, claim.holder) > 0) continue;
    const Lightpath& occupant = state.lightpaths[claim.holder];
    if (occupant.protection_state.forced() || !is_usable(occupant, RouteRole::kWorking))
      return std::nullopt;
    target.preempted.push_back(claim.holder);
  }
  return target;
}

Demand DemandAroundRefusals(const State& state, const Lightpath& lightpath) {
  Demand demand = state.DemandFor(lightpath.request);
  for (const reconciler::Reconciler::Refused& refused : state.reconciler.refusals(lightpath.id)) {
    if (!state.network->retired(refused.node)) {
      demand.avoid.push_back(state.network->RiskOf(refused.node));
    }
  }
  if (lightpath.retuning == Retuning::kOnReroute) {
    KeepTuning(*state.network, state.RouteOf(lightpath, RouteRole::kWorking), demand);
    KeepMode(*state.network, lightpath.modes[RouteRole::kWorking], demand);
  }
  AvoidUntunable(state, lightpath, demand);
  AvoidSignalFaults(lightpath, demand);
  return demand;
}

}  // namespace lightpath::engine

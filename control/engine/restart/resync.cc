#include "control/engine/restart/resync.h"

#include <algorithm>
#include <map>
#include <tuple>
#include <utility>
#include <vector>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/engine/lightpaths/lifecycle.h"
#include "control/engine/lightpaths/lightpath_status.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/lightpaths/route_modes.h"
#include "control/engine/lightpaths/transceivers.h"
#include "control/engine/lightpaths/transponder_news.h"
#include "control/engine/restart/records.h"
#include "control/reconciler/stray_light.h"
#include "control/spectrum/reservation_rules.h"

namespace lightpath::engine {
namespace {

using Port = std::pair<NodeId, std::string>;
using Users = std::multimap<Port, Lightpath*>;

class Resync {
 public:
  explicit Resync(State& state) : state_(state), network_(*state.network) {}

  void Run(std::span<const LightpathId> in_step, bool step_is_outage) {
    const bool store_is_new = state_.lightpaths.empty();
    const bool all_read = std::ranges::all_of(
        network_.nodes(), [&](NodeId node) { return state_.reconciler.was_read(node); });
    const bool any_strays = std::ranges::any_of(
        network_.nodes(), [&](NodeId node) { return !state_.reconciler.strays(node).empty(); });
    bool unexplained = false;
    std::vector<Lightpath*> members;
    for (const LightpathId id : in_step) members.push_back(&state_.lightpaths[id]);
    Rematch(members);
    if (step_is_outage) in_outage_ = std::move(members);
    if (any_strays) {
      IndexPorts();
      unexplained = HasStrayOnUnknownPort();
      AdoptAll();
    }
    // Light that cannot be traced to its end, or that no lightpath could have, may still be
    // traffic.
    if (unadoptable_ || (!all_read && (store_is_new || unexplained)))
      state_.reconciler.LeaveStraysUnmanaged();
  }

 private:
  void IndexPorts() {
    for (Lightpath& lightpath : state_.lightpaths.all()) {
      const Port a{lightpath.source, lightpath.request.source_port};
      const Port z{lightpath.destination, lightpath.request.destination_port};
      senders_.emplace(a, &lightpath);
      receivers_.emplace(z, &lightpath);
      if (!lightpath.two_way()) continue;
      senders_.emplace(z, &lightpath);
      receivers_.emplace(a, &lightpath);
    }
  }

  bool HasStrayOnUnknownPort() const {
    for (const NodeId node : network_.nodes()) {
      const auto unknown = [&](const Users& users, const std::string& port) {
        return !network_.ArcAtPort(node, port).valid() &&
               !network_.RelayAtPort(node, port).valid() && !users.contains({node, port});
      };
      for (const CrossConnect& stray : state_.reconciler.strays(node)) {
        if (unknown(senders_, stray.in_port) || unknown(receivers_, stray.out_port)) return true;
      }
    }
    return false;
  }

  void AdoptAll() {
    std::vector<reconciler::TracedLight> lights =
        reconciler::TraceStrays(network_, state_.reconciler);
    // All lightpaths are matched to their light first, and only then is any of them changed.
    std::vector<std::pair<Lightpath*, Route>> found;
    for (Lightpath& lightpath : state_.lightpaths.all()) {
      if (lightpath.departing() || IsAccountedFor(lightpath)) continue;
      if (const std::optional<RouteRole> role = RoleAtEnds(lightpath)) {
        found.emplace_back(&lightpath, state_.RouteOf(lightpath, *role));
      }
    }
    std::erase_if(lights, [&](reconciler::TracedLight& light) {
      Lightpath* owner = OwnerOf(light);
      if (light.any_slot)
        light.route = owner != nullptr ? OnReservedSlot(*owner, light.route) : Route();
      if (owner != nullptr && !owner->departing() && owner->source == light.source &&
          !light.route.empty() && !IsAccountedFor(*owner) && MayAdopt(*owner, light.route)) {
        found.emplace_back(owner, light.route);
      }
      return owner != nullptr;
    });

    for (auto& [lightpath, route] : found) Adopt(*lightpath, std::move(route));
    for (const auto& [lightpath, route] : found) {
      if (!lightpath->departing()) adopted_.push_back(lightpath);
    }
    const Serial last_stored = state_.lightpaths.last_serial();
    Recover(lights);
    for (Lightpath* lightpath : adopted_) {
      if (lightpath->departing()) continue;
      ResolveConflicts(*lightpath, lightpath->selected());
      if (lightpath->serial > last_stored) ResolveConflicts(*lightpath, RouteRole::kBackup);
    }
    Rematch(adopted_);
    state_.lightpaths.RetakePorts();
  }

  // Whether there is no need to look for its light elsewhere.
  bool IsAccountedFor(const Lightpath& lightpath) const {
    if (std::ranges::count(in_outage_, &lightpath) > 0) return true;
    return IsConnected(state_, lightpath, lightpath.selected()) &&
           !IsCut(state_, state_.RouteOf(lightpath, lightpath.selected()));
  }

  // The route that the end nodes are connected to, if it is not the selected one. This finds a
  // switch-over even if a device between the ends is unreachable.
  std::optional<RouteRole> RoleAtEnds(const Lightpath& lightpath) const {
    if (IsConnected(state_, lightpath, lightpath.selected())) return std::nullopt;
    for (const RouteRole role : {lightpath.selected(), RouteRole::kWorking, RouteRole::kBackup}) {
      const Route& route = state_.RouteOf(lightpath, role);
      const bool lit_at_ends =
          !route.empty() && reconciler::AllCrossConnects(
                                network_, route, state_.SharingClassOf(lightpath),
                                [&](const reconciler::CrossConnectSpec& spec) {
                                  return !spec.at_end() || !state_.reconciler.was_read(spec.node) ||
                                         state_.reconciler.IsOnDevice(lightpath.id, spec);
                                });
      if (lit_at_ends) return role == lightpath.selected() ? std::nullopt : std::optional(role);
    }
    return std::nullopt;
  }

  Lightpath* OwnerOf(const reconciler::TracedLight& light) const {
    const auto [first, last] = senders_.equal_range({light.source, light.source_port});
    Lightpath* owner = nullptr;
    for (auto sender = first; sender != last; ++sender) {
      const Lightpath& candidate = *sender->second;
      const bool forward = candidate.source == light.source;
      const Port far = forward ? Port{candidate.destination, candidate.request.destination_port}
                               : Port{candidate.source, candidate.request.source_port};
      const bool same_ends = far == Port{light.destination, light.destination_port};
      if (same_ends && (owner == nullptr || owner->departing())) owner = sender->second;
    }
    return owner;
  }

  // Light that passes only switches of whole fibres shows no slot. This puts its route on a slot
  // that the lightpath has reserved. The result is empty if none will do.
  Route OnReservedSlot(const Lightpath& lightpath, Route route) const {
    const Reservation& reservation = state_.ledger[lightpath.id];
    for (const Route& held : reservation.routes) {
      if (PathOf(held) == PathOf(route)) return held;
    }
    if (reservation[RouteRole::kWorking].empty()) return {};
    for (Hop& hop : route) {
      hop.slot = reservation[RouteRole::kWorking].front().slot;
      if (network_.reserved().HasAny(hop.arc, hop.slot)) return {};
    }
    return route;
  }

  // Half-finished switching can join pieces of two routes into one that was never chosen.
  bool MayAdopt(const Lightpath& lightpath, const Route& route) const {
    const Demand demand = DemandOf(network_, lightpath.request);
    Reservation reservation{demand.sharing};
    reservation[RouteRole::kDetour] = route;
    return CheckReservation(network_, demand, reservation).ok();
  }

  void Adopt(Lightpath& lightpath, Route route) {
    const bool was_waiting = lightpath.stage() == Stage::kWaiting;
    if (lightpath.stage() < Stage::kStoring) EnterService(state_, lightpath);
    if (was_waiting) {
      ReplaceReservation(state_, lightpath, {state_.SharingClassOf(lightpath), {route}},
                         RouteRole::kWorking);
    }
    for (const RouteRole role : kReservedRoles) {
      if (route == state_.RouteOf(lightpath, role)) {
        SelectRoute(state_, lightpath, role);
        return;
      }
    }
    TakeDetour(state_, lightpath, std::move(route));
  }

  // Makes lightpaths of light that has no owner, one for both directions where they match.
  void Recover(const std::vector<reconciler::TracedLight>& lights) {
    std::map<std::pair<Port, Port>, std::vector<Route>> waiting;
    for (const reconciler::TracedLight& light : lights) {
      waiting[{{light.source, light.source_port}, {light.destination, light.destination_port}}]
          .push_back(light.route);
    }
    while (!waiting.empty()) {
      auto entry = waiting.extract(waiting.begin());
      const auto& [a, z] = entry.key();
      std::vector<Route> mirrors = entry.mapped();
      for (Route& mirror : mirrors) mirror = Reversed(std::move(mirror));
      const auto back = waiting.find({z, a});
      const bool two_way =
          back != waiting.end() && std::ranges::is_permutation(back->second, mirrors);
      if (two_way) waiting.erase(back);
      RecoverOne(a, z, std::move(entry.mapped()), two_way);
    }
  }

  // Two routes are the legs of a 1+1 lightpath.
  void RecoverOne(const Port& a, const Port& z, std::vector<Route> routes, bool two_way) {
    LightpathRequest request{
        .source = network_.node(a.first).name,
        .destination = network_.node(z.first).name,
        .protection = routes.size() > 1 ? Protection::kOnePlusOne : Protection::kNone,
        .unidirectional = !two_way,
        .source_port = a.second,
        .destination_port = z.second};
    const bool are_routes = routes.size() <= 2 && std::ranges::none_of(routes, &Route::empty);
    std::ranges::stable_sort(routes, {}, &Route::size);
    routes.resize(2);
    if (are_routes && network_.grid().flexible) {
      const uint16_t width = routes[0].front().slot.width;
      // Legs of two widths are in two modes.
      if (routes[1].empty() || routes[1].front().slot.width == width) {
        request.signal.width_mhz = width * network_.grid().step_mhz;
      }
    }
    Serial serial = state_.lightpaths.last_serial();
    do {
      request.name = fmt::format("recovered-{}", ++serial);
    } while (state_.lightpaths.Find(request.name) != nullptr);
    Reservation reservation{SharingClassOf(network_, request), {routes[0], routes[1]}};
    if (!are_routes || !CheckRequest(network_, request, Network::Unknown::kRefuse).ok() ||
        !CheckPorts(network_, state_.lightpaths.ports(), request).ok() ||
        !CheckReservation(network_, DemandOf(network_, request), reservation).ok()) {
      unadoptable_ = true;
      return;
    }

    Lightpath& lightpath =
        state_.Add(serial, std::move(request), std::move(reservation), Stage::kEstablished);
    ReviseModes(state_, lightpath, {});
    lightpath.service.create_time = lightpath.service.in_service_time = state_.today();
    Provision(state_, lightpath);
    state_.Touch(lightpath);
    state_.Emit(Event::Kind::kLightpathCreated, lightpath.request.name,
                "found lit on the devices, though the store did not know it");
    adopted_.push_back(&lightpath);

    EvictUsers(senders_, a, lightpath);
    EvictUsers(receivers_, z, lightpath);
    if (!two_way) return;
    EvictUsers(senders_, z, lightpath);
    EvictUsers(receivers_, a, lightpath);
  }

  void EvictUsers(const Users& users, const Port& port, const Lightpath& lit) {
    const auto [first, last] = users.equal_range(port);
    for (auto user = first; user != last; ++user) Evict(*user->second, lit);
  }

  void Evict(Lightpath& stale, const Lightpath& lit) {
    if (stale.departing()) return;
    RollBack(state_, stale,
             Refuse(Reason::kInterrupted,
                    fmt::format("the store is older than the network: its port or channels now "
                                "carry {}",
                                Quoted(lit.request.name))));
  }

  // Withdraws the stored reservations that may not coexist with a route that `lit` was found on.
  void ResolveConflicts(const Lightpath& lit, RouteRole role) {
    const Route route = state_.RouteOf(lit, role);
    const ReservationKind reserved_as = ReservationKindOf(lit.protection(), role);
    const ReservationKind own =
        IsIdleBackup(reserved_as) ? ReservationKind::kActivated : reserved_as;
    const auto conflicting = [&](ReservationKind kind) {
      return SharingOf(own, kind) == Sharing::kForbidden
                 ? state_.ledger.Overlapping(lit.id, route, kind)
                 : std::vector<Claim>();
    };
    for (const Claim& claim : conflicting(ReservationKind::kActivated)) {
      SelectRoute(state_, state_.lightpaths[claim.holder], RouteRole::kWorking);
    }
    for (const ReservationKind kind : kAllReservationKinds) {
      if (kind == ReservationKind::kActivated) continue;
      for (auto claims = conflicting(kind); !claims.empty(); claims = conflicting(kind)) {
        Withdraw(state_.lightpaths[claims.front().holder], claims.front().role, lit);
      }
    }
    while (const std::optional<Crossing> crossing = FindCrossing(state_.ledger, lit.id, route)) {
      Withdraw(state_.lightpaths[crossing->claim.holder], crossing->claim.role, lit);
    }
  }

  // Takes one route from a lightpath whose record is out of date.
  void Withdraw(Lightpath& stale, RouteRole role, const Lightpath& lit) {
    if (role == stale.selected() && role != RouteRole::kBackup) {
      Evict(stale, lit);
      return;
    }
    Reservation reservation = state_.ledger[stale.id];
    // A backup is chosen for one working route, and goes with it.
    if (role == RouteRole::kWorking)
      reservation[RouteRole::kWorking] = reservation[stale.selected()];
    if (role == RouteRole::kWorking) reservation[RouteRole::kDetour].clear();
    reservation[RouteRole::kBackup].clear();
    reservation.backup_activated = false;
    const RouteRole selected =
        reservation[RouteRole::kDetour].empty() ? RouteRole::kWorking : RouteRole::kDetour;
    stale.protection_state.ClearCommand(ProtectionState::Command::kManualSwitch);
    stale.detour_predates_request &= role != RouteRole::kWorking;
    ReplaceReservation(state_, stale, std::move(reservation), selected);
    SelectRoute(state_, stale, selected);
  }

  // Has the reconciler match the strays against the new routes of these lightpaths.
  void Rematch(std::span<Lightpath* const> lightpaths) {
    WorkList<NodeId> nodes;
    for (Lightpath* lightpath : lightpaths) {
      state_.reconciler.Presume(lightpath->id);
      AdoptMode(state_, *lightpath);
      state_.lasers.Presume(lightpath->id);
      for (const NodeId node : state_.reconciler.NodesHolding(lightpath->id)) nodes.Add(node);
    }
    while (const auto node = nodes.Pop()) {
      if (state_.reconciler.was_read(*node))
        state_.reconciler.Reconcile(*node, state_.reconciler.TableOf(*node));
    }
  }

  State& state_;
  const Network& network_;
  Users senders_;
  Users receivers_;
  std::vector<Lightpath*> adopted_;
  // In a window's step that needs an outage. What is left of their old light is to be removed.
  std::vector<Lightpath*> in_outage_;
  bool unadoptable_ = false;
};

ProtectionState::Command CommandOf(const Record& record) {
  using Command = ProtectionState::Command;
  if (record.locked_out) return Command::kLockout;
  if (record.forced) return Command::kForcedSwitch;
  if (record.manually_switched) return Command::kManualSwitch;
  return record.revert_requested ? Command::kRevert : Command::kNone;
}

// A booking may have started, and been lit in part, without that being stored.
void StartIfDue(State& state, Lightpath& booked) {
  const LightpathRequest& request = booked.request;
  if (request.start_time > state.today() || request.end_time.value_or(Date::max()) <= state.today())
    return;
  EnterService(state, booked);
  state.lightpaths.SetReported(booked, {});
  if (booked.protection() != Protection::kPreemptible) Provision(state, booked);
}

// Takes the lightpath to be lit as its record says, until the devices have been read.
void Presume(State& state, Lightpath& lightpath) {
  Provision(state, lightpath);
  state.reconciler.Presume(lightpath.id);
  state.lasers.Presume(lightpath.id);
}

}  // namespace

absl::Status Load(State& state, Serial serial, Record record) {
  const Network& network = *state.network;
  if (record.deleted) {
    const bool has_ends = network.FindNode(record.request.source).valid() &&
                          network.FindNode(record.request.destination).valid();
    if (!has_ends) {
      state.lightpaths.ReserveSerial(serial);
      state.writes.Touch(serial, LightpathId(), state.now);
      return absl::OkStatus();
    }
    Lightpath& tombstone = state.Add(serial, std::move(record.request), {}, Stage::kTombstone);
    tombstone.deleted = true;
    if (!tombstone.signal) return absl::OkStatus();
    for (const TransceiverRef at : tombstone.signal->ends) {
      if (at.valid()) state.lasers.TurnOff(tombstone.id, at);
    }
    return absl::OkStatus();
  }

  LP_ASSIGN_OR_RETURN(Reservation reservation,
                      ResolveRecord(network, state.lightpaths.ports(), record));
  if (state.lightpaths.Find(record.request.name) != nullptr) return Invalid("it is stored twice");
  const Availability& stored = record.availability;
  const bool is_booked = record.request.start_time && !stored.in_service_time;
  const Stage stage = reservation[RouteRole::kWorking].empty() ? Stage::kWaiting
                      : is_booked                              ? Stage::kBooked
                                                               : Stage::kEstablished;
  Lightpath& lightpath =
      state.Add(serial, std::move(record.request), std::move(reservation), stage);
  lightpath.service = {.create_time = stored.create_time,
                       .in_service_time = stored.in_service_time,
                       .down_time = stored.down_time,
                       .outages = stored.outages};
  if (stored.down_since)
    lightpath.service.down_since = std::min(state.clock.TimeAt(*stored.down_since), state.now);
  if (stage == Stage::kWaiting) {
    state.agenda.SetWaiting(lightpath.id, true);
    return absl::OkStatus();
  }

  ProtectionState& protection = lightpath.protection_state;
  protection.Select(record.selected);
  protection.SetCommand(CommandOf(record));
  lightpath.detour_predates_request = record.detour_predates_request;
  lightpath.modes = record.modes;
  const Reservation& loaded = state.ledger[lightpath.id];
  ReviseModes(state, lightpath, record.modes);
  lightpath.detour_predates_network = !state.RouteOf(lightpath, RouteRole::kDetour).empty();
  for (const RouteRole role : kAllRoles) {
    if (!lightpath.signal) break;
    lightpath.signal->SetFault(loaded[role], record.faults[static_cast<size_t>(role)]);
  }
  if (is_booked) {
    StartIfDue(state, lightpath);
    return absl::OkStatus();
  }
  if (lightpath.protection() != Protection::kPreemptible) Presume(state, lightpath);
  // Events report only what differs from the stored state.
  state.lightpaths.SetReported(
      lightpath, {.active = stored.down_since ? std::nullopt : std::optional(record.selected),
                  .command = protection.standing()});
  return absl::OkStatus();
}

void PresumeExtraTraffic(State& state) {
  for (Lightpath& lightpath : state.lightpaths.all()) {
    if (lightpath.protection() == Protection::kPreemptible &&
        lightpath.stage() == Stage::kEstablished) {
      Presume(state, lightpath);
    }
  }
}

void Resynchronise(State& state, std::span<const LightpathId> in_step, bool step_is_outage) {
  Resync(state).Run(in_step, step_is_outage);
}

}  // namespace lightpath::engine

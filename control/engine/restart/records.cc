#include "control/engine/restart/records.h"

#include <algorithm>

#include "control/base/refusal.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/base/work.h"
#include "control/engine/lightpaths/provisioning.h"
#include "control/engine/lightpaths/transceivers.h"
#include "control/engine/lightpaths/views.h"
#include "control/spectrum/reservation_rules.h"
#include "control/spectrum/turns.h"

namespace lightpath::engine {
namespace {

std::array<std::string, 2> PortsOf(const Network& network, ArcId arc) {
  const auto unless_default = [&](const std::string& port) {
    return port == network.link(LinkOf(arc)).name ? std::string() : port;
  };
  return {unless_default(network.TailPort(arc)), unless_default(network.TailPort(Reverse(arc)))};
}

absl::StatusOr<Route> Resolve(const Network& network, NodeId source,
                              const std::vector<StoredHop>& hops) {
  Route route;
  route.reserve(hops.size());
  NodeId at = source;
  for (const StoredHop& hop : hops) {
    LP_ASSIGN_OR_RETURN(const LinkId link, network.LinkNamed(hop.link));
    const ArcId arc = network.ArcFrom(at, link);
    if (!arc.valid() || network.node(network.head(arc)).name != hop.to_node) {
      return Invalid("link {} does not join {} and {}", Quoted(hop.link),
                     Quoted(network.node(at).name), Quoted(hop.to_node));
    }
    if (PortsOf(network, arc) != hop.ports)
      return Invalid("link {} has other line ports", Quoted(hop.link));
    const Slot slot = network.grid().Covering(hop.band);
    if (!network.grid().Holds(hop.band)) {
      return Invalid("{} to {} MHz is off the grid", hop.band.lower_mhz, hop.band.upper_mhz);
    }
    const Relay relay = network.FindRelay(at, hop.relay);
    if (!hop.relay.empty() && !relay.valid()) {
      return Invalid("node {} has no {}", Quoted(network.node(at).name), Printable(hop.relay));
    }
    route.push_back({arc, slot, relay});
    at = network.head(arc);
  }
  return route;
}

constexpr size_t kMostNamed = 50;

// A lightpath that has the same frequency in one of its add/drop groups; invalid if there is none.
LightpathId ConflictInGroup(const Ledger& ledger, LightpathId id) {
  const SharingClass& sharing = ledger[id].sharing;
  if (!sharing.add_group.valid() && !sharing.drop_group.valid()) return {};
  for (const RouteRole role : kReservedRoles) {
    for (const Claim& claim : Conflicts(ledger, id, sharing, RoutesOf(ledger[id]), role)) {
      const LinkId link = LinkOf(claim.arc());
      if (claim.kind != ReservationKind::kActivated &&
          (link == sharing.add_group || link == sharing.drop_group))
        return claim.holder;
    }
  }
  return {};
}

}  // namespace

Record RecordOf(const State& state, const Lightpath& lightpath) {
  Record record{.request = lightpath.request, .deleted = lightpath.deleted};
  if (!lightpath.deleted) FillRoutes(state, lightpath, record);
  return record;
}

void FillRoutes(const State& state, const Lightpath& lightpath, Record& record) {
  const Network& network = *state.network;
  record.selected = lightpath.selected();
  const ProtectionState::Command command = lightpath.protection_state.command();
  record.forced = command == ProtectionState::Command::kForcedSwitch;
  record.locked_out = command == ProtectionState::Command::kLockout;
  record.manually_switched = lightpath.protection_state.manual();
  record.detour_predates_request =
      lightpath.detour_predates_request && lightpath.selected() == RouteRole::kDetour;
  record.availability = AvailabilityOf(state, lightpath);
  record.revert_requested = lightpath.protection_state.revert_requested();
  for (const RouteRole role : kAllRoles) {
    if (role == RouteRole::kDetour && lightpath.selected() != role) continue;
    if (state.RouteOf(lightpath, role).empty()) continue;
    record.modes.Set(role, lightpath.modes[role]);
    record.faults[static_cast<size_t>(role)] = FaultOf(state, lightpath, role);
    std::vector<StoredHop>& hops = record.routes[static_cast<size_t>(role)];
    hops.reserve(state.RouteOf(lightpath, role).size());
    for (const Hop& hop : state.RouteOf(lightpath, role)) {
      hops.push_back({network.link(LinkOf(hop.arc)).name, network.node(network.head(hop.arc)).name,
                      network.grid().BandOf(hop.slot), PortsOf(network, hop.arc),
                      hop.relay.valid() ? network.NameOf(hop.relay) : ""});
    }
  }
}

absl::StatusOr<Reservation> ResolveRecord(const Network& network, const Ports& ports,
                                          const Record& record) {
  LP_RETURN_IF_ERROR(CheckRequest(network, record.request, Network::Unknown::kSkip));
  LP_RETURN_IF_ERROR(CheckPorts(network, ports, record.request));
  // A link or node that has gone is certainly avoided. A risk group that has gone may only have
  // been renamed, so that is an error.
  const Elements groups{.risk_groups = record.request.constraints.avoid.risk_groups};
  LP_RETURN_IF_ERROR(
      Within("avoid", network.RisksNamed(groups, Network::Unknown::kRefuse).status()));
  const Demand demand = DemandOf(network, record.request);
  Reservation reservation{demand.sharing};
  for (const RouteRole role : kAllRoles) {
    LP_ASSIGN_OR_RETURN(reservation[role],
                        Resolve(network, demand.source, record.routes[static_cast<size_t>(role)]));
  }
  const bool waits =
      record.request.wait_for_room && std::ranges::all_of(reservation.routes, &Route::empty);
  if (!waits &&
      (reservation[RouteRole::kWorking].empty() || reservation[record.selected].empty())) {
    return Invalid("its record lacks a route");
  }
  LP_RETURN_IF_ERROR(
      CheckHeldRoutes(network, record.request, reservation, record.detour_predates_request));
  return reservation;
}

void Contradictions::Add(const std::string& name, const absl::Status& why) {
  any_by_itself_ = true;
  Blame(name, why);
}

void Contradictions::AddNewRisk(const std::string& name, const std::string& why) {
  any_new_risk_ = true;
  Blame(name, absl::FailedPreconditionError(why));
}

void Contradictions::Blame(const std::string& name, const absl::Status& why) {
  blamed_.insert(std::hash<std::string>()(name));
  reasons_.try_emplace(name, MessageOf(why));
  if (reasons_.size() > kMostNamed) reasons_.erase(std::prev(reasons_.end()));
}

void Contradictions::AddConflicts(const State& state, const Ledger& ledger,
                                  const Lightpath& lightpath) {
  if (lightpath.departing()) return;
  AddEquipmentConflicts(state, ledger, lightpath);
  AddTransceiverConflicts(state, ledger.network(), lightpath);
}

void Contradictions::AddEquipmentConflicts(const State& state, const Ledger& ledger,
                                           const Lightpath& lightpath) {
  if (const LightpathId other = ConflictInGroup(ledger, lightpath.id); other.valid()) {
    Blame(lightpath.request.name,
          Invalid("it would have the same frequency as {} in an add/drop group",
                  Quoted(state.lightpaths[other].request.name)));
  }
  for (const Route& route : ledger[lightpath.id].routes) {
    const std::optional<Crossing> other = FindCrossing(ledger, lightpath.id, route);
    if (!other) continue;
    Blame(lightpath.request.name,
          Invalid("it shares a fibre with {} at a switch that cannot send them different ways",
                  Quoted(state.lightpaths[other->claim.holder].request.name)));
  }
}

void Contradictions::AddTransceiverConflicts(const State& state, const Network& network,
                                             const Lightpath& lightpath) {
  if (!network.has_transponders()) return;
  for (const TransceiverRef at :
       {network.TransceiverAt(lightpath.source, lightpath.request.source_port),
        network.TransceiverAt(lightpath.destination, lightpath.request.destination_port)}) {
    if (!at.valid()) continue;
    const Lightpath* first = state.lightpaths.Find(
        transceiver_users_.try_emplace({at.transponder, at.port}, lightpath.id).first->second);
    if (first == nullptr || first == &lightpath || first->departing()) continue;
    Blame(lightpath.request.name,
          Invalid("it would share port {} of transponder {} with {}",
                  Quoted(network.transceiver(at).name),
                  Quoted(network.transponder(at.transponder).name), Quoted(first->request.name)));
  }
}

absl::Status Contradictions::status() const {
  if (reasons_.empty()) return absl::OkStatus();
  constexpr size_t kMostExplained = 3;
  std::vector<std::string> names;
  std::string explained;
  for (const auto& [name, reason] : reasons_) {
    if (names.size() < kMostExplained)
      explained += fmt::format("For {}, {}. ", Quoted(name), reason);
    names.push_back(name);
  }
  std::string list = QuotedList(names, kMostNamed);
  if (blamed_.size() > names.size())
    list += fmt::format(" and {} more", blamed_.size() - names.size());
  return absl::FailedPreconditionError(fmt::format(
      "the network contradicts stored lightpaths: {}. {}Delete or reroute them on the old network "
      "first{}",
      list, explained,
      any_new_risk_ ? ", or reload with --accept-risks to have them protected anew" : ""));
}

}  // namespace lightpath::engine

#include "plugin/wire/lightpath_message.h"

#include <cmath>
#include <string_view>

#include "absl/time/time.h"
#include "config/duration.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "control/grooming/circuit.h"

namespace lightpath::wire {
namespace {

static_assert(static_cast<int>(Protection::kNone) + 1 == v1::PROTECTION_NONE);
static_assert(static_cast<int>(Protection::kPreemptible) + 1 == v1::PROTECTION_PREEMPTIBLE);
static_assert(static_cast<int>(LightpathState::kBooked) + 1 == v1::Lightpath::BOOKED);
static_assert(static_cast<int>(RouteRole::kDetour) + 1 == v1::ROUTE_ROLE_DETOUR);
static_assert(static_cast<int>(Reason::kNoLock) == v1::Refusal::NO_LOCK);

std::vector<std::string> Strings(const google::protobuf::RepeatedPtrField<std::string>& field) {
  return {field.begin(), field.end()};
}

void Fill(google::protobuf::RepeatedPtrField<std::string>& field,
          const std::vector<std::string>& strings) {
  field.Assign(strings.begin(), strings.end());
}

absl::StatusOr<Constraints> ConstraintsOf(const v1::Constraints& message) {
  LP_RETURN_IF_ERROR(CheckKnown(message));
  LP_RETURN_IF_ERROR(CheckKnown(message.avoid()));
  Constraints constraints{.node_diverse = message.node_diverse(),
                          .diverse_from = Strings(message.diverse_from()),
                          .avoid = ElementsOf(message.avoid()),
                          .via_nodes = Strings(message.via_nodes()),
                          .max_length_km = message.max_length_km()};
  LP_RETURN_IF_ERROR(ReadDuration("max_latency", message.has_max_latency(), message.max_latency(),
                                  constraints.max_latency));
  return constraints;
}

absl::StatusOr<Signal> SignalOf(const v1::Signal& message) {
  LP_RETURN_IF_ERROR(CheckKnown(message));
  Signal signal{.rate_gbps = message.rate_gbps(),
                .margin_db = message.margin_db(),
                .modes = Strings(message.modes())};
  LP_ASSIGN_OR_RETURN(signal.width_mhz, Megahertz("width_ghz", message.width_ghz(), kMhzPerGhz));
  LP_ASSIGN_OR_RETURN(signal.centre_mhz, Megahertz("centre_thz", message.centre_thz(), kMhzPerThz));
  return signal;
}

void Fill(v1::Constraints& message, const Constraints& constraints) {
  message.set_node_diverse(constraints.node_diverse);
  Fill(*message.mutable_diverse_from(), constraints.diverse_from);
  if (!constraints.avoid.empty()) wire::Fill(*message.mutable_avoid(), constraints.avoid);
  Fill(*message.mutable_via_nodes(), constraints.via_nodes);
  message.set_max_length_km(constraints.max_length_km);
  if (constraints.max_latency) *message.mutable_max_latency() = MessageOf(*constraints.max_latency);
}

}  // namespace

absl::Status ReadDuration(std::string_view field, bool present,
                          const google::protobuf::Duration& message,
                          std::optional<Duration>& duration) {
  if (!present) return absl::OkStatus();
  const absl::StatusOr<Duration> value = DurationOf(message);
  if (value.ok()) duration = *value;
  return Within(field, value.status());
}

absl::Status ReadDate(std::string_view field, bool present,
                      const google::protobuf::Timestamp& message, std::optional<Date>& date) {
  if (!present) return absl::OkStatus();
  const absl::StatusOr<Date> value = DateOf(message);
  if (value.ok()) date = *value;
  return Within(field, value.status());
}

absl::StatusOr<Availability> AvailabilityOf(const v1::Availability& message) {
  // Unlike a timer, the time down may be over a year.
  Availability availability{
      .outages = message.outages(),
      .down_time = absl::ToChronoNanoseconds(absl::Seconds(message.down_time().seconds()) +
                                             absl::Nanoseconds(message.down_time().nanos()))};
  LP_RETURN_IF_ERROR(ReadDate("create_time", message.has_create_time(), message.create_time(),
                              availability.create_time));
  LP_RETURN_IF_ERROR(ReadDate("in_service_time", message.has_in_service_time(),
                              message.in_service_time(), availability.in_service_time));
  LP_RETURN_IF_ERROR(ReadDate("down_since", message.has_down_since(), message.down_since(),
                              availability.down_since));
  return availability;
}

absl::Status CheckKnown(const google::protobuf::Message& message) {
  const auto& unknown = message.GetReflection()->GetUnknownFields(message);
  for (int i = 0; i < unknown.field_count(); ++i) {
    if (unknown.field(i).number() < kFirstOutputField) {
      return Invalid("field {} of {} is unknown to this version of the daemon",
                     unknown.field(i).number(), message.GetDescriptor()->name());
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<Protection> ProtectionOf(v1::Protection message) {
  if (!v1::Protection_IsValid(message)) {
    return Invalid("protection {} is unknown", static_cast<int>(message));
  }
  return message == v1::PROTECTION_UNSPECIFIED ? LightpathRequest().protection
                                               : static_cast<Protection>(message - 1);
}

v1::Protection ProtectionMessage(Protection protection) {
  return static_cast<v1::Protection>(static_cast<int>(protection) + 1);
}

absl::StatusOr<LightpathRequest> RequestOf(const v1::Lightpath& message) {
  LP_RETURN_IF_ERROR(CheckKnown(message));
  LightpathRequest request{.name = message.name(),
                           .source = message.source(),
                           .destination = message.destination(),
                           .unidirectional = message.unidirectional(),
                           .source_port = message.source_port(),
                           .destination_port = message.destination_port(),
                           .priority = message.priority(),
                           .non_revertive = message.non_revertive(),
                           .wait_for_room = message.wait_for_room(),
                           .pinned = message.pinned(),
                           .labels = {message.labels().begin(), message.labels().end()}};
  LP_RETURN_IF_ERROR(
      ReadDate("start_time", message.has_start_time(), message.start_time(), request.start_time));
  LP_RETURN_IF_ERROR(
      ReadDate("end_time", message.has_end_time(), message.end_time(), request.end_time));
  LP_ASSIGN_OR_RETURN(request.protection, ProtectionOf(message.protection()));
  if (message.has_signal()) {
    LP_ASSIGN_OR_RETURN(request.signal, SignalOf(message.signal()));
  }
  if (message.has_constraints()) {
    LP_ASSIGN_OR_RETURN(request.constraints, ConstraintsOf(message.constraints()));
  }
  LP_RETURN_IF_ERROR(
      ReadDuration("hold_off", message.has_hold_off(), message.hold_off(), request.hold_off));
  LP_RETURN_IF_ERROR(ReadDuration("wait_to_restore", message.has_wait_to_restore(),
                                  message.wait_to_restore(), request.wait_to_restore));
  return request;
}

Elements ElementsOf(const v1::Elements& message) {
  return {Strings(message.links()), Strings(message.nodes()), Strings(message.risk_groups())};
}

absl::StatusOr<ArcId> ArcNamed(const Network& network, const std::string& link,
                               const std::string& from, const std::string& to) {
  LP_ASSIGN_OR_RETURN(const LinkId id, network.LinkNamed(link));
  const ArcId arc = network.ArcFrom(network.FindNode(from), id);
  if (arc.valid() && network.head(arc) == network.FindNode(to)) return arc;
  return Invalid("link {} does not join {} and {}", Quoted(link), Quoted(from), Quoted(to));
}

absl::StatusOr<Route> RouteOf(const Network& network, const v1::Route& message) {
  Route route;
  route.reserve(message.hops_size());
  for (const v1::Hop& hop : message.hops()) {
    LP_ASSIGN_OR_RETURN(const ArcId arc,
                        ArcNamed(network, hop.link(), hop.from_node(), hop.to_node()));
    const uint32_t width = std::max(hop.width(), 1U);
    if (uint64_t{hop.channel()} + width > Grid::kMaxChannels) {
      return Invalid("channel {} of width {} is beyond what can be planned", hop.channel(),
                     hop.width());
    }
    const Slot slot{static_cast<uint16_t>(hop.channel()), static_cast<uint16_t>(width)};
    const Band band{hop.lower_mhz(), hop.upper_mhz()};
    if (band != Band() && band != network.grid().BandOf(slot)) {
      return Invalid("channel {} is not from {} to {} MHz on this network's grid", hop.channel(),
                     band.lower_mhz, band.upper_mhz);
    }
    const Relay relay = network.FindRelay(network.tail(arc), hop.relay());
    if (!hop.relay().empty() && !relay.valid()) {
      return Invalid("node {} has no regenerator or converter named {}", Quoted(hop.from_node()),
                     Quoted(hop.relay()));
    }
    route.push_back({arc, slot, relay});
  }
  return route;
}

absl::StatusOr<RoutePair> RoutesOf(const Network& network, const v1::Route& working,
                                   const v1::Route& backup) {
  RoutePair routes;
  LP_ASSIGN_OR_RETURN(routes.working, RouteOf(network, working));
  LP_ASSIGN_OR_RETURN(routes.backup, RouteOf(network, backup));
  return routes;
}

void Fill(v1::Lightpath& message, const LightpathRequest& request) {
  message.set_name(request.name);
  message.set_source(request.source);
  message.set_destination(request.destination);
  message.set_protection(ProtectionMessage(request.protection));
  message.set_unidirectional(request.unidirectional);
  message.set_source_port(request.source_port);
  message.set_destination_port(request.destination_port);
  message.set_priority(request.priority);
  if (request.constraints != Constraints())
    Fill(*message.mutable_constraints(), request.constraints);
  if (request.hold_off) *message.mutable_hold_off() = MessageOf(*request.hold_off);
  if (request.wait_to_restore) {
    *message.mutable_wait_to_restore() = MessageOf(*request.wait_to_restore);
  }
  message.set_non_revertive(request.non_revertive);
  message.set_wait_for_room(request.wait_for_room);
  message.set_pinned(request.pinned);
  for (const auto& [key, value] : request.labels) (*message.mutable_labels())[key] = value;
  if (request.start_time) *message.mutable_start_time() = MessageOf(*request.start_time);
  if (request.end_time) *message.mutable_end_time() = MessageOf(*request.end_time);
  if (request.signal == Signal()) return;
  message.mutable_signal()->set_rate_gbps(request.signal.rate_gbps);
  message.mutable_signal()->set_width_ghz(Gigahertz(request.signal.width_mhz));
  message.mutable_signal()->set_centre_thz(Terahertz(request.signal.centre_mhz));
  if (request.signal.margin_db != 0)
    message.mutable_signal()->set_margin_db(request.signal.margin_db);
  Fill(*message.mutable_signal()->mutable_modes(), request.signal.modes);
}

void Fill(v1::Lightpath& message, const engine::LightpathView& view) {
  Fill(message, view.request);
  message.set_state(static_cast<v1::Lightpath::State>(static_cast<int>(view.state) + 1));
  const Reservation& reservation = view.reservation;
  const auto fill = [&](v1::Route& route, RouteRole role) {
    Fill(route, *view.network, reservation[role], view.request, view.modes[role]);
    if (const SignalFault fault = view.faults[static_cast<size_t>(role)];
        fault != SignalFault::kNone) {
      route.set_signal_fault(static_cast<v1::SignalFault>(fault));
    }
  };
  if (!reservation[RouteRole::kWorking].empty())
    fill(*message.mutable_working(), RouteRole::kWorking);
  if (!reservation[RouteRole::kBackup].empty()) fill(*message.mutable_backup(), RouteRole::kBackup);
  if (view.active) fill(*message.mutable_active(), *view.active);
  for (const engine::TransceiverView& end : view.transceivers)
    Fill(*message.add_transceivers(), *view.network, end);
  message.set_fixed_frequency(view.fixed_frequency);
  message.set_active_role(RoleMessage(view.active));
  message.set_exposed(view.exposed);
  message.set_manually_switched(view.manually_switched);
  message.set_locked_out(view.locked_out);
  message.set_forced(view.forced);
  message.set_cause(view.cause);
  message.set_preempted_by(view.preempted_by);
  if (view.reverts_in) *message.mutable_reverts_in() = MessageOf(*view.reverts_in);
  Fill(*message.mutable_availability(), view.availability);
}

void Fill(v1::Route& message, const Network& network, const Route& route) {
  message.mutable_hops()->Reserve(static_cast<int>(route.size()));
  for (const Hop& hop : route) {
    v1::Hop& entry = *message.add_hops();
    entry.set_link(network.link(LinkOf(hop.arc)).name);
    entry.set_from_node(network.node(network.tail(hop.arc)).name);
    entry.set_to_node(network.node(network.head(hop.arc)).name);
    entry.set_channel(hop.slot.channel);
    entry.set_width(hop.slot.width);
    const Band band = network.grid().BandOf(hop.slot);
    entry.set_lower_mhz(band.lower_mhz);
    entry.set_upper_mhz(band.upper_mhz);
    if (hop.relay.valid()) entry.set_relay(network.NameOf(hop.relay));
    if (const auto itu = network.grid().flexible ? ItuSlotOf(band) : std::nullopt) {
      entry.set_n(itu->n);
      entry.set_m(itu->m);
    }
  }
  if (std::ranges::all_of(route, [&](const Hop& hop) { return network.metres(hop.arc) > 0; }))
    message.set_length_km(static_cast<double>(Metres(network, route)) / 1000);
}

void Fill(v1::Route& message, const Network& network, const Route& route,
          const LightpathRequest& request, const std::string& mode) {
  Fill(message, network, route);
  if (mode.empty()) return;
  message.set_mode(mode);
  const std::optional<quality::Verdict> verdict = QualityIn(network, mode, request, route);
  if (!verdict) return;
  const auto rounded = [](double db) { return std::round(100 * db) / 100; };
  if (std::isfinite(verdict->gsnr_db)) message.set_gsnr_db(rounded(verdict->gsnr_db));
  if (std::isfinite(verdict->margin_db)) message.set_margin_db(rounded(verdict->margin_db));
  if (!verdict->Meets(request.signal.margin_db)) message.set_infeasible(true);
}

void Fill(v1::TransceiverStatus& message, const Network& network,
          const engine::TransceiverView& view) {
  const TransponderSpec& spec = network.transponder(view.at.transponder);
  message.set_node(spec.node);
  message.set_transponder(spec.name);
  message.set_lightpath(view.lightpath);
  v1::Tuning& tuning = *message.mutable_tuning();
  tuning.set_port(view.tuning.port);
  tuning.set_enabled(view.tuning.enabled);
  tuning.set_centre_mhz(view.tuning.centre_mhz);
  tuning.set_mode(view.tuning.mode);
  if (view.tuning.power_dbm) tuning.set_power_dbm(*view.tuning.power_dbm);
  if (!view.receiver) return;
  v1::Receiver& receiver = *message.mutable_receiver();
  receiver.set_port(view.receiver->port);
  receiver.set_state(static_cast<v1::Receiver::State>(view.receiver->state));
  if (view.receiver->power_dbm) receiver.set_power_dbm(*view.receiver->power_dbm);
  if (view.receiver->pre_fec_ber) receiver.set_pre_fec_ber(*view.receiver->pre_fec_ber);
}

void Fill(v1::Availability& message, const Availability& availability) {
  if (availability.create_time)
    *message.mutable_create_time() = MessageOf(*availability.create_time);
  if (availability.in_service_time)
    *message.mutable_in_service_time() = MessageOf(*availability.in_service_time);
  message.set_outages(availability.outages);
  *message.mutable_down_time() = MessageOf(availability.down_time);
  if (availability.down_since) *message.mutable_down_since() = MessageOf(*availability.down_since);
}

void Fill(v1::Elements& message, const Elements& elements) {
  Fill(*message.mutable_links(), elements.links);
  Fill(*message.mutable_nodes(), elements.nodes);
  Fill(*message.mutable_risk_groups(), elements.risk_groups);
}

void Fill(v1::Refusal& message, const Refusal& refusal) {
  message.set_reason(static_cast<v1::Refusal::Reason>(refusal.reason));
  Fill(*message.mutable_bottleneck(), refusal.bottleneck);
}

absl::Status CheckCarriesNoCircuits(const std::string& name) {
  if (!name.starts_with(grooming::kCarrierPrefix)) return absl::OkStatus();
  return absl::FailedPreconditionError(fmt::format(
      "lightpath {} is for circuits, and is deleted with the last of them", Quoted(name)));
}

absl::Status CheckUnreserved(const std::string& name) {
  if (name.starts_with(grooming::kCarrierPrefix)) {
    return Invalid("names that start with \"{}\" are kept for lightpaths that carry circuits",
                   grooming::kCarrierPrefix);
  }
  if (!name.starts_with(kTapiPrefix)) return absl::OkStatus();
  return Invalid("names that start with \"{}\" are kept for lightpaths made through TAPI",
                 kTapiPrefix);
}

const std::string& NameOf(Reason reason) {
  return v1::Refusal::Reason_Name(static_cast<v1::Refusal::Reason>(reason));
}

v1::RouteRole RoleMessage(std::optional<RouteRole> role) {
  return static_cast<v1::RouteRole>(role ? static_cast<int>(*role) + 1 : 0);
}

}  // namespace lightpath::wire

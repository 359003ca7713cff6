#include "plugin/store/codec.h"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "config/duration.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "lightpath/store/records.pb.h"
#include "plugin/store/window_codec.h"
#include "plugin/wire/lightpath_message.h"
#include "plugin/wire/operations_message.h"

namespace lightpath::store {
namespace {

using Kind = Store::Key::Kind;

void Fill(store::Route& message, const std::vector<engine::StoredHop>& hops) {
  const bool has_relays =
      !std::ranges::all_of(hops, &std::string::empty, &engine::StoredHop::relay);
  for (const engine::StoredHop& hop : hops) {
    message.add_links(hop.link);
    message.add_to_nodes(hop.to_node);
    message.add_lower_mhz(hop.band.lower_mhz);
    message.add_upper_mhz(hop.band.upper_mhz);
    message.add_from_ports(hop.ports[0]);
    message.add_to_ports(hop.ports[1]);
    if (has_relays) message.add_relays(hop.relay);
  }
}

std::string Encode(const engine::Record& record) {
  google::protobuf::Arena arena;
  auto& message = *google::protobuf::Arena::CreateMessage<LightpathRecord>(&arena);
  wire::Fill(*message.mutable_request(), record.request);
  const std::array routes = {message.mutable_working(), message.mutable_backup(),
                             message.mutable_detour()};
  for (size_t i = 0; i < routes.size(); ++i) {
    Fill(*routes[i], record.routes[i]);
    routes[i]->set_mode(record.modes[kAllRoles[i]]);
    routes[i]->set_signal_fault(static_cast<v1::SignalFault>(record.faults[i]));
  }
  message.set_selected(wire::RoleMessage(record.selected));
  message.set_manually_switched(record.manually_switched);
  message.set_homeward(record.revert_requested);
  message.set_deleted(record.deleted);
  message.set_locked_out(record.locked_out);
  message.set_forced(record.forced);
  message.set_detour_predates_request(record.detour_predates_request);
  if (record.availability != Availability())
    wire::Fill(*message.mutable_availability(), record.availability);
  return message.SerializeAsString();
}

std::string EncodeReports(const std::vector<LinkStateReport>& reports, const engine::Write& write) {
  ReportsRecord message;
  for (const auto& [link, date] : write.cuts) (*message.mutable_cuts())[link] = MessageOf(date);
  for (const engine::AcknowledgedAlarm& alarm : write.acknowledged) {
    wire::Fill(*message.add_acknowledged(), Alarm{.kind = alarm.kind,
                                                  .subject = alarm.subject,
                                                  .severity = alarm.severity,
                                                  .acknowledgement = alarm.acknowledgement});
  }
  for (const LinkStateReport& report : reports) {
    ReportsRecord::Report& entry = *message.add_reports();
    entry.set_reporter(report.reporter);
    entry.mutable_links()->Assign(report.failed.links.begin(), report.failed.links.end());
    entry.mutable_nodes()->Assign(report.failed.nodes.begin(), report.failed.nodes.end());
  }
  return message.SerializeAsString();
}

bool Decode(const store::Route& message, std::vector<engine::StoredHop>& hops) {
  const int count = message.links_size();
  if (message.to_nodes_size() != count || message.lower_mhz_size() != count ||
      message.upper_mhz_size() != count || message.from_ports_size() != count ||
      message.to_ports_size() != count ||
      (!message.relays().empty() && message.relays_size() != count)) {
    return false;
  }
  hops.reserve(count);
  for (int i = 0; i < count; ++i) {
    hops.push_back({message.links(i),
                    message.to_nodes(i),
                    {message.lower_mhz(i), message.upper_mhz(i)},
                    {message.from_ports(i), message.to_ports(i)},
                    message.relays().empty() ? "" : message.relays(i)});
  }
  return true;
}

bool Parse(std::string_view bytes, google::protobuf::Message& message) {
  return message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()));
}

// `message` is passed in so that its memory serves every record.
bool Decode(std::string_view bytes, LightpathRecord& message, engine::Record& record) {
  if (!Parse(bytes, message)) return false;
  absl::StatusOr<LightpathRequest> request = wire::RequestOf(message.request());
  if (!request.ok() || message.selected() < v1::ROUTE_ROLE_WORKING ||
      message.selected() > v1::ROUTE_ROLE_DETOUR) {
    return false;
  }
  record.request = *std::move(request);
  record.selected = static_cast<RouteRole>(message.selected() - 1);
  record.manually_switched = message.manually_switched();
  record.revert_requested = message.homeward();
  record.deleted = message.deleted();
  record.locked_out = message.locked_out();
  record.forced = message.forced();
  record.detour_predates_request = message.detour_predates_request();
  const absl::StatusOr<Availability> availability = wire::AvailabilityOf(message.availability());
  if (!availability.ok()) return false;
  record.availability = *availability;
  const std::array routes = {&message.working(), &message.backup(), &message.detour()};
  for (size_t i = 0; i < routes.size(); ++i) {
    if (!Decode(*routes[i], record.routes[i]) ||
        !v1::SignalFault_IsValid(routes[i]->signal_fault()))
      return false;
    record.modes.Set(kAllRoles[i], routes[i]->mode());
    record.faults[i] = static_cast<SignalFault>(routes[i]->signal_fault());
  }
  return true;
}

bool Decode(std::string_view bytes, std::vector<LinkStateReport>& reports, engine::Engine& engine) {
  ReportsRecord message;
  if (!Parse(bytes, message)) return false;
  for (const v1::NetworkAlarm& alarm : message.acknowledged())
    engine.Load(wire::AcknowledgedOf(alarm));
  engine::CutDates cuts;
  for (const auto& [link, time] : message.cuts()) cuts[link] = DateOf(time).value_or(Date());
  engine.Load(std::move(cuts));
  for (const ReportsRecord::Report& entry : message.reports()) {
    reports.push_back({entry.reporter(),
                       {.links = {entry.links().begin(), entry.links().end()},
                        .nodes = {entry.nodes().begin(), entry.nodes().end()}}});
  }
  return true;
}

}  // namespace

std::vector<Store::Change> Encode(const engine::Write& write) {
  std::vector<Store::Change> changes;
  changes.reserve(write.records.size() + 1);
  if (write.reports) changes.push_back({{Kind::kReports}, EncodeReports(*write.reports, write)});
  for (const auto& [serial, record] : write.records) {
    changes.push_back(
        {{Kind::kLightpath, serial}, record ? std::optional(Encode(*record)) : std::nullopt});
  }
  for (const auto& [serial, window, with_plan] : write.windows) {
    changes.push_back(
        {{Kind::kWindow, serial}, window ? std::optional(Encode(*window)) : std::nullopt});
    if (!with_plan) continue;
    changes.push_back(
        {{Kind::kWindowPlan, serial},
         window && window->plan ? std::optional(Encode(*window->plan)) : std::nullopt});
  }
  return changes;
}

namespace {

absl::Status LoadFrom(const ReadRecords& read, engine::Engine& engine,
                      const Store::Visit& load_circuit) {
  std::vector<LinkStateReport> reports;
  LightpathRecord message;
  std::map<engine::Serial, engine::Window> windows;
  const auto load = [&](Store::Key key, std::string_view bytes) {
    if (engine::Record record; key.kind == Kind::kLightpath && Decode(bytes, message, record)) {
      engine.Load(key.id, std::move(record));
      return true;
    }
    if (key.kind == Kind::kWindow) {
      std::optional<engine::Window> window = DecodeWindow(bytes);
      if (window) windows[key.id] = *std::move(window);
      return windows.contains(key.id);
    }
    if (key.kind == Kind::kWindowPlan && windows.contains(key.id)) {
      windows[key.id].plan = DecodePlan(bytes, engine.network());
      return windows[key.id].plan != nullptr;
    }
    return key.kind == Kind::kReports && Decode(bytes, reports, engine);
  };
  LP_RETURN_IF_ERROR(read([&](Store::Key key, std::string_view bytes) {
    if (key.kind == Kind::kCircuit)
      return load_circuit ? load_circuit(key, bytes) : absl::OkStatus();
    return load(key, bytes)
               ? absl::OkStatus()
               : absl::DataLossError(fmt::format("record {} cannot be understood", key.id));
  }));
  for (auto& [serial, window] : windows) engine.Load(serial, std::move(window));
  return engine.Start(reports);
}

}  // namespace

absl::Status LoadEngine(Store& store, engine::Engine& engine, const Store::Visit& load_circuit) {
  return LoadFrom([&](const Store::Visit& visit) { return store.ReadAll(visit); }, engine,
                  load_circuit);
}

absl::StatusOr<std::vector<std::string>> CheckAgainst(const ReadRecords& read, NetworkSpec spec) {
  LP_ASSIGN_OR_RETURN(auto network, Network::Build(std::move(spec)));
  engine::Engine engine(std::move(network), {});
  engine.SetDate(std::chrono::system_clock::now());
  LP_RETURN_IF_ERROR(LoadFrom(read, engine, nullptr));
  return engine.AtNewRisk();
}

}  // namespace lightpath::store

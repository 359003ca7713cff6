#include "plugin/wire/operations_message.h"

#include "config/duration.h"
#include "plugin/wire/lightpath_message.h"

namespace lightpath::wire {

static_assert(static_cast<int>(Event::Kind::kAlarmAcknowledged) == v1::Event::ALARM_ACKNOWLEDGED);
static_assert(static_cast<int>(Alarm::Kind::kDrain) == v1::NetworkAlarm::DRAIN);
static_assert(static_cast<int>(Alarm::Severity::kCritical) == v1::NetworkAlarm::CRITICAL);

void Fill(v1::Event& message, const PastEvent& past) {
  const Event& event = past.event;
  message.set_number(past.number);
  *message.mutable_time() = MessageOf(past.time);
  message.set_kind(static_cast<v1::Event::Kind>(event.kind));
  message.set_subject(event.subject);
  message.set_detail(event.detail);
  message.set_active_role(RoleMessage(event.active_role));
  message.set_exposed(event.exposed);
  message.set_source_centre_mhz(event.source_centre_mhz);
  message.set_destination_centre_mhz(event.destination_centre_mhz);
  message.set_mode(event.mode);
  if (event.outage) *message.mutable_outage() = MessageOf(*event.outage);
  if (const auto refusal = RefusalOf(event.failure)) Fill(*message.mutable_refusal(), *refusal);
  if (event.window_state)
    message.set_window_state(static_cast<v1::Window::State>(*event.window_state));
  message.set_caller(event.caller);
  message.mutable_links()->Assign(event.links.begin(), event.links.end());
  message.set_preempted_by(event.preempted_by);
  message.set_previous_name(event.previous_name);
  message.mutable_changed_fields()->Assign(event.changed_fields.begin(),
                                           event.changed_fields.end());
  for (const auto& [key, value] : event.labels) (*message.mutable_labels())[key] = value;
  if (event.in_service_time) *message.mutable_in_service_time() = MessageOf(*event.in_service_time);
}

PastEvent EventOf(const v1::Event& message) {
  Event event{.kind = static_cast<Event::Kind>(message.kind()),
              .subject = message.subject(),
              .detail = message.detail(),
              .exposed = message.exposed(),
              .source_centre_mhz = message.source_centre_mhz(),
              .destination_centre_mhz = message.destination_centre_mhz(),
              .mode = message.mode(),
              .caller = message.caller(),
              .links = {message.links().begin(), message.links().end()},
              .preempted_by = message.preempted_by(),
              .previous_name = message.previous_name(),
              .changed_fields = {message.changed_fields().begin(), message.changed_fields().end()},
              .labels = {message.labels().begin(), message.labels().end()}};
  if (message.active_role() != v1::ROUTE_ROLE_UNSPECIFIED)
    event.active_role = static_cast<RouteRole>(message.active_role() - 1);
  if (message.has_outage())
    event.outage = std::chrono::seconds(message.outage().seconds()) +
                   std::chrono::nanoseconds(message.outage().nanos());
  if (message.has_refusal()) {
    event.failure = Refuse(static_cast<Reason>(message.refusal().reason()), message.detail(),
                           ElementsOf(message.refusal().bottleneck()));
  }
  if (message.window_state() != v1::Window::STATE_UNSPECIFIED)
    event.window_state = static_cast<WindowState>(message.window_state());
  if (message.has_in_service_time())
    event.in_service_time = DateOf(message.in_service_time()).value_or(Date());
  return {message.number(), DateOf(message.time()).value_or(Date()), std::move(event)};
}

void Fill(v1::NetworkAlarm& message, const Alarm& alarm) {
  message.set_kind(static_cast<v1::NetworkAlarm::Kind>(alarm.kind));
  message.set_subject(alarm.subject);
  message.set_severity(static_cast<v1::NetworkAlarm::Severity>(alarm.severity));
  message.set_detail(alarm.detail);
  if (alarm.since) *message.mutable_since() = MessageOf(*alarm.since);
  message.mutable_links()->Assign(alarm.links.begin(), alarm.links.end());
  message.mutable_lightpaths()->Assign(alarm.lightpaths.begin(), alarm.lightpaths.end());
  message.mutable_down()->Assign(alarm.down.begin(), alarm.down.end());
  message.mutable_exposed()->Assign(alarm.exposed.begin(), alarm.exposed.end());
  if (!alarm.acknowledgement) return;
  v1::NetworkAlarm::Acknowledgement& acknowledgement = *message.mutable_acknowledgement();
  acknowledgement.set_caller(alarm.acknowledgement->caller);
  *acknowledgement.mutable_time() = MessageOf(alarm.acknowledgement->time);
  acknowledgement.set_note(alarm.acknowledgement->note);
}

engine::AcknowledgedAlarm AcknowledgedOf(const v1::NetworkAlarm& message) {
  const v1::NetworkAlarm::Acknowledgement& acknowledgement = message.acknowledgement();
  return {static_cast<Alarm::Kind>(message.kind()),
          message.subject(),
          static_cast<Alarm::Severity>(message.severity()),
          {acknowledgement.caller(), DateOf(acknowledgement.time()).value_or(Date()),
           acknowledgement.note()}};
}

void Fill(v1::AvailabilityReport::Period& message, const AvailabilityReport::Period& period) {
  *message.mutable_start() = MessageOf(period.start);
  *message.mutable_end() = MessageOf(period.end);
}

void Fill(v1::AvailabilityReport& message, const AvailabilityReport& report) {
  Fill(*message.mutable_period(), report.period);
  for (const AvailabilityReport::Row& row : report.rows) {
    v1::AvailabilityReport::Row& entry = *message.add_rows();
    entry.set_name(row.name);
    entry.set_lightpaths(row.lightpaths);
    entry.set_outages(row.outages);
    entry.set_service_seconds(row.service_time.count());
    entry.set_down_seconds(row.down_time.count());
    entry.set_availability(row.availability());
    entry.set_deleted(row.deleted);
  }
  for (const AvailabilityReport::Period& period : report.unwatched)
    Fill(*message.add_unwatched(), period);
}

}  // namespace lightpath::wire

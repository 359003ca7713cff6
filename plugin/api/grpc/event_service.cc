#include <atomic>

#include <absl/cleanup/cleanup.h>

#include "config/duration.h"
#include "control/base/status_macros.h"
#include "lightpath/v1/event.grpc.pb.h"
#include "plugin/api/grpc/services.h"

namespace lightpath::api {
namespace {

// Each watcher occupies a thread.
constexpr int kMaxWatchers = 64;
// How soon a watcher that has left is noticed while nothing happens.
constexpr Duration kCancelPollInterval = std::chrono::milliseconds(250);

static_assert(static_cast<int>(Event::Kind::kDeviceDisagrees) == v1::Event::DEVICE_DISAGREES);

v1::Event EventMessage(const runtime::NumberedEvent& numbered) {
  const Event& event = numbered.event;
  v1::Event message;
  message.set_number(numbered.number);
  *message.mutable_time() = MessageOf(numbered.time);
  message.set_kind(static_cast<v1::Event::Kind>(event.kind));
  message.set_subject(event.subject);
  message.set_detail(event.detail);
  message.set_active_role(wire::RoleMessage(event.active_role));
  message.set_exposed(event.exposed);
  message.set_source_centre_mhz(event.source_centre_mhz);
  message.set_destination_centre_mhz(event.destination_centre_mhz);
  message.set_mode(event.mode);
  if (event.outage) *message.mutable_outage() = MessageOf(*event.outage);
  if (const auto refusal = RefusalOf(event.failure))
    wire::Fill(*message.mutable_refusal(), *refusal);
  if (event.window_state)
    message.set_window_state(static_cast<v1::Window::State>(*event.window_state));
  return message;
}

class EventService final : public v1::EventService::Service {
 public:
  explicit EventService(runtime::ControlPlane& plane) : plane_(plane) {}

  grpc::Status WatchEvents(grpc::ServerContext* context, const v1::WatchEventsRequest* request,
                           grpc::ServerWriter<v1::Event>* writer) override {
    return Finish(*context, Watch(*context, request->after(), *writer));
  }

 private:
  absl::Status Watch(grpc::ServerContext& context, uint64_t after,
                     grpc::ServerWriter<v1::Event>& writer) {
    const int watchers = ++watchers_;
    const absl::Cleanup leave = [this] { --watchers_; };
    LP_RETURN_IF_ERROR(plane_.CheckServing());
    if (watchers > kMaxWatchers) {
      return Refuse(Reason::kOverloaded,
                    fmt::format("{} clients are watching, which is the limit", kMaxWatchers));
    }
    if (after == 0) after = plane_.events().last();
    writer.SendInitialMetadata();
    while (!context.IsCancelled()) {
      LP_ASSIGN_OR_RETURN(const auto events, plane_.events().ReadAfter(after, kCancelPollInterval));
      for (const runtime::NumberedEvent& event : events) {
        if (!writer.Write(EventMessage(event))) return absl::CancelledError();
        after = event.number;
      }
    }
    return absl::CancelledError();
  }

  runtime::ControlPlane& plane_;
  std::atomic<int> watchers_ = 0;
};

}  // namespace

NamedService NewEventService(runtime::ControlPlane& plane) {
  return {v1::EventService::service_full_name(), std::make_unique<EventService>(plane)};
}

}  // namespace lightpath::api

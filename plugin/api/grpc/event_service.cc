#include <atomic>

#include <absl/cleanup/cleanup.h>

#include "control/base/status_macros.h"
#include "lightpath/v1/event.grpc.pb.h"
#include "plugin/api/grpc/services.h"
#include "plugin/wire/operations_message.h"

namespace lightpath::api {
namespace {

// Each watcher occupies a thread.
constexpr int kMaxWatchers = 64;
// How soon a watcher that has left is noticed while nothing happens.
constexpr Duration kCancelPollInterval = std::chrono::milliseconds(250);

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
        v1::Event message;
        wire::Fill(message, event);
        if (!writer.Write(message)) return absl::CancelledError();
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

#include "control/base/status_macros.h"
#include "lightpath/v1/operations.grpc.pb.h"
#include "plugin/api/grpc/services.h"
#include "plugin/history/history.h"
#include "plugin/wire/change_message.h"
#include "plugin/wire/operations_message.h"

namespace lightpath::api {
namespace {

template <class Message, class Query>
absl::Status ReadPeriod(const Message& message, Query& query) {
  LP_RETURN_IF_ERROR(wire::ReadDate("since", message.has_since(), message.since(), query.since));
  return wire::ReadDate("until", message.has_until(), message.until(), query.until);
}

absl::StatusOr<engine::LightpathView> TryCreate(engine::DryRun& dry_run, const Network& network,
                                                const v1::CreateLightpathRequest& message) {
  LP_ASSIGN_OR_RETURN(const LightpathRequest request, wire::RequestOf(message));
  LP_ASSIGN_OR_RETURN(const RoutePair given, wire::ExplicitRoutesOf(network, request, message));
  return dry_run.Create(request, given);
}

class OperationsService final : public v1::OperationsService::Service {
 public:
  OperationsService(runtime::ControlPlane& plane, history::History* history)
      : plane_(plane), history_(history) {}

  grpc::Status ListAlarms(grpc::ServerContext* context, const v1::ListAlarmsRequest* /*request*/,
                          v1::ListAlarmsResponse* response) override {
    return Respond(*context, plane_.Call(PatienceOf(*context), &engine::Engine::ListAlarms),
                   *response);
  }

  grpc::Status AcknowledgeAlarm(grpc::ServerContext* context,
                                const v1::AcknowledgeAlarmRequest* request,
                                v1::ListAlarmsResponse* response) override {
    return Respond(*context,
                   plane_.Call(OrderedBy(*context), &engine::Engine::Acknowledge,
                               request->subject(), request->note()),
                   *response);
  }

  grpc::Status ListHistory(grpc::ServerContext* context, const v1::ListHistoryRequest* request,
                           grpc::ServerWriter<v1::Event>* writer) override {
    return Finish(*context, Send(*request, *writer));
  }

  grpc::Status GetAvailability(grpc::ServerContext* context,
                               const v1::GetAvailabilityRequest* request,
                               v1::AvailabilityReport* response) override {
    return Finish(*context, Report(*request, *response));
  }

  grpc::Status PreviewChange(grpc::ServerContext* context, const v1::PreviewChangeRequest* request,
                             v1::ChangePreview* response) override {
    return Finish(*context, Preview(*request, PatienceOf(*context), *response));
  }

  grpc::Status PreviewLightpaths(grpc::ServerContext* context,
                                 const v1::PreviewLightpathsRequest* request,
                                 grpc::ServerWriter<v1::CreatePreview>* writer) override {
    return Finish(*context, plane_.WithDryRun([&](engine::DryRun& dry_run, const Network& network) {
      for (const v1::CreateLightpathRequest& message : request->requests()) {
        const absl::StatusOr<engine::LightpathView> view = TryCreate(dry_run, network, message);
        v1::CreatePreview preview;
        preview.set_code(static_cast<int>(view.status().code()));
        preview.set_message(Printable(MessageOf(view.status()), 1500));
        if (view.ok()) wire::Fill(*preview.mutable_lightpath(), *view);
        if (const auto refusal = RefusalOf(view.status()))
          wire::Fill(*preview.mutable_refusal(), *refusal);
        if (!writer->Write(preview)) return absl::CancelledError();
      }
      return absl::OkStatus();
    }));
  }

 private:
  static grpc::Status Respond(grpc::ServerContext& context,
                              const absl::StatusOr<std::vector<Alarm>>& alarms,
                              v1::ListAlarmsResponse& response) {
    if (!alarms.ok()) return Finish(context, alarms.status());
    for (const Alarm& alarm : *alarms) wire::Fill(*response.add_alarms(), alarm);
    return grpc::Status::OK;
  }

  absl::Status CheckHasHistory() const {
    LP_RETURN_IF_ERROR(plane_.CheckServing());
    return history_ != nullptr ? absl::OkStatus()
                               : absl::FailedPreconditionError("no history is kept");
  }

  absl::Status Send(const v1::ListHistoryRequest& request, grpc::ServerWriter<v1::Event>& writer) {
    LP_RETURN_IF_ERROR(CheckHasHistory());
    HistoryQuery query{.lightpath = request.lightpath(), .link = request.link()};
    if (request.limit() > 0) query.limit = request.limit();
    LP_RETURN_IF_ERROR(ReadPeriod(request, query));
    LP_ASSIGN_OR_RETURN(const std::vector<PastEvent> events, history_->Find(query));
    for (const PastEvent& event : events) {
      v1::Event message;
      wire::Fill(message, event);
      if (!writer.Write(message)) return absl::CancelledError();
    }
    return absl::OkStatus();
  }

  absl::Status Report(const v1::GetAvailabilityRequest& request, v1::AvailabilityReport& response) {
    LP_RETURN_IF_ERROR(CheckHasHistory());
    AvailabilityQuery query{.labels = {request.labels().begin(), request.labels().end()},
                            .group_by = request.group_by()};
    LP_RETURN_IF_ERROR(ReadPeriod(request, query));
    LP_ASSIGN_OR_RETURN(const AvailabilityReport report, history_->Report(query));
    wire::Fill(response, report);
    return absl::OkStatus();
  }

  absl::Status Preview(const v1::PreviewChangeRequest& request, const runtime::Patience& patience,
                       v1::ChangePreview& response) {
    if (request.has_create()) {
      LP_ASSIGN_OR_RETURN(const auto view, Create(plane_, request.create(), true, patience));
      wire::Fill(*response.mutable_after(), view);
      return absl::OkStatus();
    }
    absl::StatusOr<engine::ChangeView> view = Invalid("name a create, an update or a reroute");
    if (request.has_update()) {
      LP_ASSIGN_OR_RETURN(const LightpathUpdate update, wire::UpdateOf(request.update()));
      view = plane_.PreviewUpdate(request.update().name(), update, patience);
    } else if (request.has_reroute()) {
      LP_RETURN_IF_ERROR(wire::CheckKnown(request.reroute()));
      view = plane_.Call(patience, &engine::Engine::PreviewReroute, request.reroute().name(),
                         wire::ElementsOf(request.reroute().avoid()));
    }
    if (view.ok()) wire::Fill(response, *view);
    return view.status();
  }

  runtime::ControlPlane& plane_;
  history::History* const history_;
};

}  // namespace

NamedService NewOperationsService(runtime::ControlPlane& plane, history::History* history) {
  return {v1::OperationsService::service_full_name(),
          std::make_unique<OperationsService>(plane, history)};
}

}  // namespace lightpath::api

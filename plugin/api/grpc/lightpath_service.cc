#include "control/base/status_macros.h"
#include "lightpath/v1/lightpath.grpc.pb.h"
#include "plugin/api/grpc/pages.h"
#include "plugin/api/grpc/services.h"
#include "plugin/wire/change_message.h"

namespace lightpath::api {
namespace {

class LightpathService final : public v1::LightpathService::Service {
 public:
  explicit LightpathService(runtime::ControlPlane& plane) : plane_(plane) {}

  grpc::Status CreateLightpath(grpc::ServerContext* context,
                               const v1::CreateLightpathRequest* request,
                               v1::Lightpath* response) override {
    return Respond(*context, Create(plane_, *request, request->dry_run(), RequestedBy(*context)),
                   *response);
  }

  grpc::Status GetLightpath(grpc::ServerContext* context, const v1::GetLightpathRequest* request,
                            v1::Lightpath* response) override {
    return Respond(*context,
                   plane_.Call(DeadlineOf(*context), &engine::Engine::Get, request->name()),
                   *response);
  }

  grpc::Status ListLightpaths(grpc::ServerContext* context,
                              const v1::ListLightpathsRequest* request,
                              v1::ListLightpathsResponse* response) override {
    return Finish(*context, List(*request, DeadlineOf(*context), *response));
  }

  grpc::Status DeleteLightpath(grpc::ServerContext* context,
                               const v1::DeleteLightpathRequest* request,
                               google::protobuf::Empty* /*response*/) override {
    const absl::Status free = wire::CheckCarriesNoCircuits(request->name());
    return Finish(*context, free.ok() ? plane_.Call(OrderedBy(*context), &engine::Engine::Delete,
                                                    request->name())
                                      : free);
  }

  grpc::Status SwitchLightpath(grpc::ServerContext* context,
                               const v1::SwitchLightpathRequest* request,
                               v1::Lightpath* response) override {
    return Respond(
        *context,
        plane_.Call(OrderedBy(*context), &engine::Engine::Command, request->name(),
                    request->force() ? engine::Order::kForcedSwitch : engine::Order::kManualSwitch),
        *response);
  }

  grpc::Status RevertLightpath(grpc::ServerContext* context,
                               const v1::RevertLightpathRequest* request,
                               v1::Lightpath* response) override {
    return Respond(*context,
                   plane_.Call(OrderedBy(*context), &engine::Engine::Revert, request->name()),
                   *response);
  }

  grpc::Status RerouteLightpath(grpc::ServerContext* context,
                                const v1::RerouteLightpathRequest* request,
                                v1::Lightpath* response) override {
    return Respond(*context, Reroute(*request, RequestedBy(*context)), *response);
  }

  grpc::Status UpdateLightpath(grpc::ServerContext* context,
                               const v1::UpdateLightpathRequest* request,
                               v1::Lightpath* response) override {
    const absl::StatusOr<LightpathUpdate> update = wire::UpdateOf(*request);
    if (!update.ok()) return Finish(*context, update.status());
    return Respond(*context, plane_.Update(request->name(), *update, RequestedBy(*context)),
                   *response);
  }

  grpc::Status LockOutLightpath(grpc::ServerContext* context,
                                const v1::LockOutLightpathRequest* request,
                                v1::Lightpath* response) override {
    using engine::Order;
    const Order order = request->clear()          ? Order::kClearLockout
                        : request->allow_outage() ? Order::kLockoutWithOutage
                                                  : Order::kLockout;
    return Respond(
        *context,
        plane_.Call(OrderedBy(*context), &engine::Engine::Command, request->name(), order),
        *response);
  }

 private:
  static grpc::Status Respond(grpc::ServerContext& context,
                              const absl::StatusOr<engine::LightpathView>& view,
                              v1::Lightpath& response) {
    if (view.ok()) wire::Fill(response, *view);
    return Finish(context, view.status());
  }

  absl::StatusOr<engine::LightpathView> Reroute(const v1::RerouteLightpathRequest& request,
                                                const runtime::Patience& patience) {
    LP_RETURN_IF_ERROR(wire::CheckKnown(request));
    LP_RETURN_IF_ERROR(wire::CheckKnown(request.avoid()));
    return plane_.Call(patience, &engine::Engine::Reroute, request.name(),
                       wire::ElementsOf(request.avoid()));
  }

  absl::Status List(const v1::ListLightpathsRequest& request, Time deadline,
                    v1::ListLightpathsResponse& response) {
    LP_ASSIGN_OR_RETURN(const PageWanted wanted, PageOf(request, "ListLightpaths"));
    LP_ASSIGN_OR_RETURN(const LightpathFilter filter, wire::FilterOf(request));
    LP_ASSIGN_OR_RETURN(const auto page, plane_.List(wanted.after, wanted.size, filter, deadline));
    response.set_last_event(page.last_event);
    response.set_next_page_token(TokenFor(page.value.resume_after));
    size_t bytes = 0;
    for (const engine::LightpathView& view : page.value.lightpaths) {
      if (bytes > kMaxPageBytes) {
        response.set_next_page_token(TokenFor(response.lightpaths().rbegin()->name()));
        break;
      }
      v1::Lightpath& message = *response.add_lightpaths();
      wire::Fill(message, view);
      if (request.omit_routes()) {
        message.clear_working();
        message.clear_backup();
        message.clear_active();
      }
      bytes += message.ByteSizeLong();
    }
    return absl::OkStatus();
  }

  runtime::ControlPlane& plane_;
};

}  // namespace

absl::StatusOr<engine::LightpathView> Create(runtime::ControlPlane& plane,
                                             const v1::CreateLightpathRequest& message,
                                             bool dry_run, const runtime::Patience& patience) {
  LP_ASSIGN_OR_RETURN(LightpathRequest request, wire::RequestOf(message));
  RoutePair given;
  if (wire::HasExplicitRoutes(message)) {
    LP_ASSIGN_OR_RETURN(const auto network, plane.Call(patience, &engine::Engine::network));
    LP_ASSIGN_OR_RETURN(given, wire::ExplicitRoutesOf(*network, request, message));
  }
  if (dry_run) return plane.Call(patience, &engine::Engine::Preview, std::move(request), given);
  return plane.Create(std::move(request), !message.no_wait(), patience, given);
}

NamedService NewLightpathService(runtime::ControlPlane& plane) {
  return {v1::LightpathService::service_full_name(), std::make_unique<LightpathService>(plane)};
}

}  // namespace lightpath::api

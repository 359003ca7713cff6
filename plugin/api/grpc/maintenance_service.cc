#include "control/base/status_macros.h"
#include "lightpath/v1/maintenance.grpc.pb.h"
#include "plugin/api/grpc/services.h"
#include "plugin/wire/window_message.h"

namespace lightpath::api {
namespace {

class MaintenanceService final : public v1::MaintenanceService::Service {
 public:
  explicit MaintenanceService(runtime::ControlPlane& plane) : plane_(plane) {}

  grpc::Status CreateWindow(grpc::ServerContext* context, const v1::CreateWindowRequest* request,
                            v1::Window* response) override {
    return Respond(*context, Create(*request, OrderedBy(*context)), *response);
  }

  grpc::Status GetWindow(grpc::ServerContext* context, const v1::GetWindowRequest* request,
                         v1::Window* response) override {
    return Respond(*context,
                   plane_.Call(DeadlineOf(*context), &engine::Engine::GetWindow, request->name()),
                   *response);
  }

  grpc::Status ListWindows(grpc::ServerContext* context, const v1::ListWindowsRequest* /*request*/,
                           v1::ListWindowsResponse* response) override {
    const auto windows = plane_.Call(DeadlineOf(*context), &engine::Engine::ListWindows);
    for (const engine::Window& window : windows.value_or(std::vector<engine::Window>())) {
      v1::Window& message = *response->add_windows();
      wire::Fill(message, window);
      message.clear_pinned();
    }
    return Finish(*context, windows.status());
  }

  grpc::Status ApproveWindow(grpc::ServerContext* context, const v1::ApproveWindowRequest* request,
                             v1::Window* response) override {
    return Respond(
        *context, plane_.Call(OrderedBy(*context), &engine::Engine::ApproveWindow, request->name()),
        *response);
  }

  grpc::Status CancelWindow(grpc::ServerContext* context, const v1::CancelWindowRequest* request,
                            v1::Window* response) override {
    return Respond(*context,
                   plane_.Call(OrderedBy(*context), &engine::Engine::CancelWindow, request->name()),
                   *response);
  }

  grpc::Status DeleteWindow(grpc::ServerContext* context, const v1::DeleteWindowRequest* request,
                            google::protobuf::Empty* /*response*/) override {
    return Finish(*context, plane_.Call(DeadlineOf(*context), &engine::Engine::DeleteWindow,
                                        request->name()));
  }

  grpc::Status ListMoves(grpc::ServerContext* context, const v1::ListMovesRequest* request,
                         grpc::ServerWriter<v1::Move>* writer) override {
    const absl::StatusOr<engine::Window> window =
        plane_.Call(DeadlineOf(*context), &engine::Engine::GetWindow, request->name());
    for (size_t i = 0; window.ok() && window->plan && i < window->plan->moves.size(); ++i) {
      v1::Move message;
      wire::Fill(message, *window->plan->network, window->plan->moves[i]);
      message.set_made(i < window->moves_made);
      if (!writer->Write(message)) return grpc::Status::CANCELLED;
    }
    return Finish(*context, window.status());
  }

  grpc::Status GetWindowSpectrum(grpc::ServerContext* context,
                                 const v1::GetWindowSpectrumRequest* request,
                                 v1::WindowSpectrum* response) override {
    return Finish(*context, Spectrum(request->name(), DeadlineOf(*context), *response));
  }

 private:
  static grpc::Status Respond(grpc::ServerContext& context,
                              const absl::StatusOr<engine::Window>& window, v1::Window& response) {
    if (window.ok()) wire::Fill(response, *window);
    if (window.ok() && window->plan) {
      for (std::string& name : window->plan->Outages()) response.add_outages(std::move(name));
    }
    return Finish(context, window.status());
  }

  absl::StatusOr<engine::Window> Create(const v1::CreateWindowRequest& message,
                                        const runtime::Patience& patience) {
    LP_RETURN_IF_ERROR(wire::CheckKnown(message));
    LP_ASSIGN_OR_RETURN(WindowRequest request, wire::RequestOf(message.window()));
    return plane_.Call(patience, &engine::Engine::CreateWindow, std::move(request));
  }

  absl::Status Spectrum(const std::string& name, Time deadline, v1::WindowSpectrum& response) {
    LP_ASSIGN_OR_RETURN(const engine::Window window,
                        plane_.Call(deadline, &engine::Engine::GetWindow, name));
    if (!window.plan || !window.plan->after) {
      return absl::FailedPreconditionError(fmt::format("window {} has no plan", Quoted(name)));
    }
    wire::Fill(response, *window.plan);
    return absl::OkStatus();
  }

  runtime::ControlPlane& plane_;
};

}  // namespace

NamedService NewMaintenanceService(runtime::ControlPlane& plane) {
  return {v1::MaintenanceService::service_full_name(), std::make_unique<MaintenanceService>(plane)};
}

}  // namespace lightpath::api

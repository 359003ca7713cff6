#include "plugin/api/grpc/server.h"

#include <optional>

#include <absl/synchronization/mutex.h>
#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <spdlog/spdlog.h>

#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "hal/grpc/agent_service.h"
#include "plugin/api/grpc/guard.h"
#include "plugin/api/grpc/services.h"
#include "plugin/api/grpc/standby_service.h"

namespace lightpath::api {
namespace {

constexpr int kMaxRequestBytes = 4 << 20;
constexpr int kMaxAgentRequestBytes = 64 << 20;

class GrpcServer final : public Server {
 public:
  absl::Status Start(const HostPort& listen, const Parts& parts) {
    grpc::EnableDefaultHealthCheckService(true);
    grpc::reflection::InitProtoReflectionServerBuilderPlugin();
    grpc::ServerBuilder builder;
    address_ = listen;
    builder.AddListeningPort(listen.ToString(), CredentialsFor(parts.gate), &address_.port);
    AddAudit(builder);
    // With SO_REUSEPORT, a second daemon would silently take half of the first one's connections.
    builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
    // Keep-alives end the streams of watchers whose machine has died.
    builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
    builder.SetMaxReceiveMessageSize(parts.agent_for != nullptr ? kMaxAgentRequestBytes
                                                                : kMaxRequestBytes);
    // Threads beyond this number end after each call, and the next call pays for a new one.
    builder.SetSyncServerOption(grpc::ServerBuilder::MAX_POLLERS, 32);

    if (parts.plane != nullptr) {
      Add(builder, NewLightpathService(*parts.plane));
      Add(builder, NewNetworkService(*parts.plane, parts.reload));
      Add(builder, NewMaintenanceService(*parts.plane));
      Add(builder, NewEventService(*parts.plane));
      Add(builder, NewOperationsService(*parts.plane, parts.history));
      Add(builder, NewStoreService(*parts.plane));
    }
    if (parts.circuits != nullptr) Add(builder, NewCircuitService(*parts.circuits));
    if (parts.leader) builder.RegisterCallbackGenericService(&standby_.emplace(parts.leader));
    if (parts.emulator != nullptr) Add(builder, NewEmulatorService(*parts.emulator));
    if (parts.agent_for != nullptr) agent_.emplace(builder, *parts.agent_for);
    server_ = builder.BuildAndStart();
    if (!server_) {
      return absl::UnavailableError(fmt::format(
          "cannot listen on {}: the port is in use, or the address is not this machine's",
          listen.ToString()));
    }
    SetServing(false);
    if (agent_) agent_->Start();
    return absl::OkStatus();
  }

  ~GrpcServer() override {
    if (server_)
      server_->Shutdown(std::chrono::system_clock::now() + std::chrono::milliseconds(100));
    if (agent_) agent_->Stop();
    server_.reset();
  }

  const HostPort& address() const override { return address_; }

  void SetServing(bool serving) override {
    grpc::HealthCheckServiceInterface& health = *server_->GetHealthCheckService();
    for (const NamedService& service : services_) health.SetServingStatus(service.name, serving);
    if (agent_) {
      health.SetServingStatus(v1::AgentService::service_full_name(), serving);
      health.SetServingStatus(v1::TransponderService::service_full_name(), serving);
    }
    health.SetServingStatus(serving);
  }

  std::vector<std::string> services() const override {
    std::vector<std::string> names;
    names.reserve(services_.size());
    for (const NamedService& service : services_) names.push_back(service.name);
    return names;
  }

  std::shared_ptr<grpc::Channel> Connect() override {
    grpc::ChannelArguments arguments;
    arguments.SetMaxReceiveMessageSize(-1);
    return server_->InProcessChannel(arguments);
  }

 private:
  void Add(grpc::ServerBuilder& builder, NamedService service) {
    builder.RegisterService(service.service.get());
    services_.push_back(std::move(service));
  }

  HostPort address_;
  std::vector<NamedService> services_;
  std::optional<AgentService> agent_;
  std::optional<StandbyService> standby_;
  std::unique_ptr<grpc::Server> server_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const HostPort& listen, const Parts& parts) {
  auto server = std::make_unique<GrpcServer>();
  LP_RETURN_IF_ERROR(server->Start(listen, parts));
  return server;
}

void SetUpGrpc() {
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  gpr_set_log_function(
      [](gpr_log_func_args* entry) { spdlog::warn("gRPC: {}", Printable(entry->message)); });
}

}  // namespace lightpath::api

// The gRPC services, each a thin translation, and what they have in common.
#pragma once

#include <algorithm>
#include <memory>
#include <string>

#include <grpcpp/impl/codegen/service_type.h>
#include <grpcpp/server_context.h>

#include "control/base/text.h"
#include "hal/grpc/refusals.h"
#include "plugin/api/grpc/guard.h"
#include "plugin/api/grpc/server.h"
#include "plugin/wire/lightpath_message.h"

namespace lightpath::api {

struct NamedService {
  std::string name;
  std::unique_ptr<grpc::Service> service;
};

NamedService NewLightpathService(runtime::ControlPlane& plane);
NamedService NewNetworkService(runtime::ControlPlane& plane, Reload reload);
NamedService NewMaintenanceService(runtime::ControlPlane& plane);
NamedService NewEventService(runtime::ControlPlane& plane);
NamedService NewOperationsService(runtime::ControlPlane& plane, history::History* history);
NamedService NewStoreService(runtime::ControlPlane& plane);
NamedService NewCircuitService(runtime::Circuits& circuits);
NamedService NewEmulatorService(Emulator& emulator);

// A call's status, with its refusal in the trailing metadata.
inline grpc::Status Finish(grpc::ServerContext& context, const absl::Status& status) {
  if (status.ok()) return grpc::Status::OK;
  if (const std::optional<Refusal> refusal = RefusalOf(status)) {
    v1::Refusal message;
    wire::Fill(message, *refusal);
    context.AddTrailingMetadata(kRefusalKey, message.SerializeAsString());
  }
  // Clients drop metadata beyond 8 KB, and a byte may take three on the wire.
  return ToGrpc({status.code(), Printable(MessageOf(status), 1500)});
}

inline Time DeadlineOf(const grpc::ServerContext& context) {
  const auto now = std::chrono::system_clock::now();
  if (context.deadline() > now + kMaxDuration) return kNever;
  return std::chrono::steady_clock::now() + (context.deadline() - now);
}

// For a call that may search for long. It also ends if the client cancels it, or disconnects.
inline runtime::Patience PatienceOf(const grpc::ServerContext& context) {
  return {DeadlineOf(context), [&context] { return context.IsCancelled(); }};
}

// For a change, whose events say who asked. A search among them also ends if the client cancels it.
inline runtime::Patience RequestedBy(const grpc::ServerContext& context) {
  runtime::Patience patience = PatienceOf(context);
  patience.caller = CallerOf(context);
  return patience;
}

// The same for a change that goes ahead even if the client goes.
inline runtime::Patience OrderedBy(const grpc::ServerContext& context) {
  runtime::Patience patience = DeadlineOf(context);
  patience.caller = CallerOf(context);
  return patience;
}

// A create, or its dry run.
absl::StatusOr<engine::LightpathView> Create(runtime::ControlPlane& plane,
                                             const v1::CreateLightpathRequest& message,
                                             bool dry_run, const runtime::Patience& patience);

}  // namespace lightpath::api

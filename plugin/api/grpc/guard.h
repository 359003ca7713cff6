// Authentication, roles and the audit log for a gRPC server.
#pragma once

#include <memory>

#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_builder.h>

#include "plugin/base/access/gate.h"

namespace lightpath::api {

// Credentials that apply the gate's TLS and roles, if it has any, before a call reaches a service.
std::shared_ptr<grpc::ServerCredentials> CredentialsFor(const std::shared_ptr<const Gate>& gate);

// The metadata in which a caller inside the process passes on whom it acts for.
inline constexpr const char* kCallerKey = "lightpath-caller-bin";

// Who makes the call, as events name them.
std::string CallerOf(const grpc::ServerContext& context);

// Writes each request for a change, with its caller, to the audit log.
void AddAudit(grpc::ServerBuilder& builder);

}  // namespace lightpath::api

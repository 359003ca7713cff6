// Puts a Gate before a gRPC server.
#pragma once

#include <memory>

#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server_builder.h>

#include "plugin/base/access/gate.h"

namespace lightpath::api {

// TLS and roles, as far as the gate has them. No call reaches a service without passing these.
std::shared_ptr<grpc::ServerCredentials> CredentialsFor(const std::shared_ptr<const Gate>& gate);

// Logs who asks for each change.
void AddAudit(grpc::ServerBuilder& builder);

}  // namespace lightpath::api

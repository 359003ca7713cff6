#pragma once

#include <memory>

#include <grpcpp/security/credentials.h>

#include "control/network/address.h"

namespace lightpath {

// Plain text unless the files name a CA. They are read again every second, for new connections.
std::shared_ptr<grpc::ChannelCredentials> ClientCredentials(const TlsFiles& files);

}  // namespace lightpath

// Client channels for gRPC.
#pragma once

#include <memory>

#include <grpcpp/channel.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/support/channel_arguments.h>

#include "control/network/address.h"

namespace lightpath {

// Plain text unless the files name a CA. The files are read again every second, so new connections
// pick up renewed certificates.
std::shared_ptr<grpc::ChannelCredentials> ClientCredentials(const TlsFiles& files);

// A channel to the server. It never goes through an HTTP proxy.
std::shared_ptr<grpc::Channel> Dial(const HostPort& server,
                                    const std::shared_ptr<grpc::ChannelCredentials>& credentials,
                                    grpc::ChannelArguments arguments);

}  // namespace lightpath

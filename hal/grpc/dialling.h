#pragma once

#include <memory>

#include <grpcpp/channel.h>
#include <grpcpp/security/credentials.h>
#include <grpcpp/support/channel_arguments.h>

#include "control/network/address.h"

namespace lightpath {

// Plain text unless the files name a CA. They are read again every second, for new connections.
std::shared_ptr<grpc::ChannelCredentials> ClientCredentials(const TlsFiles& files);

// Never through a proxy.
std::shared_ptr<grpc::Channel> Dial(const HostPort& server,
                                    const std::shared_ptr<grpc::ChannelCredentials>& credentials,
                                    grpc::ChannelArguments arguments);

}  // namespace lightpath

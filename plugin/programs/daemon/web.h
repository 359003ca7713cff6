#pragma once

#include <vector>

#include "plugin/api/grpc/server.h"
#include "plugin/api/http/http_server.h"
#include "plugin/programs/daemon/flags.h"

namespace lightpath {

// All that the daemon serves on its --http port.
std::vector<HttpRoute> WebRoutes(const DaemonFlags& flags, const Server::Parts& parts,
                                 Server& server);
// And on a standby.
std::vector<HttpRoute> StandbyRoutes(const std::function<std::string()>& leader);

}  // namespace lightpath

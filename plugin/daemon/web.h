#pragma once

#include <vector>

#include "plugin/daemon/flags.h"
#include "plugin/http/http_server.h"
#include "plugin/server/server.h"

namespace lightpath {

// All that the daemon serves on its --http port.
std::vector<HttpRoute> WebRoutes(const DaemonFlags& flags, const Server::Parts& parts,
                                 Server& server);
// And on a standby.
std::vector<HttpRoute> StandbyRoutes(const std::function<std::string()>& leader);

}  // namespace lightpath

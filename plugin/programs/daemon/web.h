#pragma once

#include <vector>

#include "plugin/api/grpc/server.h"
#include "plugin/api/http/http_server.h"
#include "plugin/programs/daemon/flags.h"

namespace lightpath::programs {

// All that the daemon serves on its --http port.
std::vector<api::HttpRoute> WebRoutes(const DaemonFlags& flags,
                                      const std::shared_ptr<const Gate>& gate,
                                      runtime::ControlPlane& plane, api::Server& server);
// What a standby serves there: one metric, and a refusal of all else.
std::vector<api::HttpRoute> StandbyRoutes(const std::function<std::string()>& leader);

}  // namespace lightpath::programs

#pragma once

#include <vector>

#include "plugin/api/grpc/server.h"
#include "plugin/api/http/http_server.h"
#include "plugin/programs/daemon/flags.h"

namespace lightpath::programs {

using Text = std::function<std::string()>;

// A metric that is 1 or 0, in Prometheus's text format.
std::string Gauge(const std::string& name, const std::string& help, bool value);

// All that the daemon serves on its --http port.
std::vector<api::HttpRoute> WebRoutes(const DaemonFlags& flags,
                                      const std::shared_ptr<const Gate>& gate,
                                      runtime::ControlPlane& plane, api::Server& server,
                                      const Text& more_metrics);

// What a standby serves there: its metrics, a page that leads to the leader's console, and a
// refusal of all else. The leader's address and its console's URL are empty while they are unknown.
std::vector<api::HttpRoute> StandbyRoutes(const Text& metrics, const Text& leader,
                                          const Text& console);

}  // namespace lightpath::programs

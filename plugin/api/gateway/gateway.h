#pragma once

#include <vector>

#include "plugin/api/grpc/server.h"
#include "plugin/api/http/route.h"

namespace lightpath::api {

// Each method of the server as POST /api/PACKAGE.SERVICE/METHOD, with its messages as JSON and
// under the same rule. A stream is a line of {"result"} for each message, and perhaps one of
// {"error"}.
std::vector<HttpRoute> GatewayRoutes(Server& server);

}  // namespace lightpath::api

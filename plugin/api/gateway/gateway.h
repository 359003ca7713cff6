#pragma once

#include <vector>

#include "plugin/api/grpc/server.h"
#include "plugin/api/http/route.h"

namespace lightpath::api {

// The JSON gateway. It serves each gRPC method as POST /api/PACKAGE.SERVICE/METHOD, with the same
// role and audit rule. A stream has a line of {"result"} for each message, and may end with a line
// of {"error"}.
std::vector<HttpRoute> GatewayRoutes(Server& server);

}  // namespace lightpath::api

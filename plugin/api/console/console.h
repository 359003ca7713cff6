#pragma once

#include <vector>

#include "plugin/api/http/route.h"
#include "plugin/runtime/event_log.h"

namespace lightpath::api {

// Serves the console's files, and /session, which gives the caller's role so that the page offers
// only what is allowed. The page makes all other calls through the JSON gateway.
std::vector<HttpRoute> ConsoleRoutes(const runtime::EventLog& events, bool emulated);

}  // namespace lightpath::api

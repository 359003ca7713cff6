#pragma once

#include <vector>

#include "plugin/api/http/route.h"
#include "plugin/runtime/event_log.h"

namespace lightpath::api {

// The console's files, and /session, which tells it what it may offer. It does the rest through the
// gateway.
std::vector<HttpRoute> ConsoleRoutes(const runtime::EventLog& events, bool emulated);

}  // namespace lightpath::api

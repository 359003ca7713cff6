#pragma once

#include <memory>

#include "plugin/api/http/route.h"
#include "plugin/runtime/control_plane.h"

namespace lightpath::api {

// GET /metrics, for Prometheus. The control plane must outlive the route. `more` gives text to
// append.
HttpRoute MetricsRoute(runtime::ControlPlane& plane, std::shared_ptr<const Gate> gate,
                       std::function<std::string()> more);

}  // namespace lightpath::api

#pragma once

#include <memory>

#include "plugin/api/http/route.h"
#include "plugin/runtime/control_plane.h"

namespace lightpath::api {

// GET /metrics, for Prometheus. The control plane must outlive the route.
HttpRoute MetricsRoute(runtime::ControlPlane& plane, std::shared_ptr<const Gate> gate);

}  // namespace lightpath::api

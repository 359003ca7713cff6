#pragma once

#include <vector>

#include "plugin/api/http/route.h"
#include "plugin/runtime/control_plane.h"

namespace lightpath::api {

// TAPI 2.1.3's connectivity service over RESTCONF. It shows and deletes only the lightpaths that it
// has made, which get that class of protection. The control plane must outlive the routes.
std::vector<HttpRoute> TapiRoutes(runtime::ControlPlane& plane, Protection protection);

}  // namespace lightpath::api

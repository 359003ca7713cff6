#include "plugin/daemon/web.h"

#include "plugin/metrics/metrics.h"
#include "plugin/program/classes.h"
#include "plugin/tapi/restconf.h"

namespace lightpath {

std::vector<HttpRoute> WebRoutes(const DaemonFlags& flags, const Server::Parts& parts) {
  std::vector<HttpRoute> routes =
      TapiRoutes(*parts.plane, static_cast<Protection>(ClassNamed(flags.tapi_protection) - 1));
  routes.push_back(MetricsRoute(*parts.plane, parts.gate));
  return routes;
}

}  // namespace lightpath

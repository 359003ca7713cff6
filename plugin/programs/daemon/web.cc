#include "plugin/programs/daemon/web.h"

#include "control/base/text.h"
#include "plugin/api/console/console.h"
#include "plugin/api/gateway/gateway.h"
#include "plugin/api/grpc/methods.h"
#include "plugin/api/metrics/metrics.h"
#include "plugin/api/tapi/restconf.h"
#include "plugin/programs/common/classes.h"

namespace lightpath::programs {
namespace {

void AddIndex(std::vector<api::HttpRoute>& routes) {
  routes.push_back({"GET", "/routes", Privilege::kViewer, Audit::kNone});
  std::string list;
  for (const api::HttpRoute& route : routes) {
    list += fmt::format(R"({}{{"method":"{}","path":"{}","role":"{}"}})", list.empty() ? "" : ",\n",
                        route.method, route.path, NameOf(route.privilege));
  }
  routes.back().handle = [list](const api::HttpRequest& /*request*/) {
    return api::HttpResponse{200, "application/json", "{\"routes\":[\n" + list + "]}\n"};
  };
}

}  // namespace

std::vector<api::HttpRoute> WebRoutes(const DaemonFlags& flags,
                                      const std::shared_ptr<const Gate>& gate,
                                      runtime::ControlPlane& plane, api::Server& server) {
  std::vector<api::HttpRoute> routes =
      api::TapiRoutes(plane, ProtectionNamed(flags.tapi_protection));
  routes.push_back(api::MetricsRoute(plane, gate));
  std::ranges::move(api::GatewayRoutes(server), std::back_inserter(routes));
  std::ranges::move(api::ConsoleRoutes(plane.events(), flags.emulate), std::back_inserter(routes));
  AddIndex(routes);
  return routes;
}

std::vector<api::HttpRoute> StandbyRoutes(const std::function<std::string()>& leader) {
  std::vector<api::HttpRoute> routes = {
      {"GET", "/metrics", Privilege::kViewer, Audit::kNone,
       [](const api::HttpRequest& /*request*/) {
         return api::HttpResponse{200, "text/plain; version=0.0.4",
                                  "# HELP lightpath_standby 1 on a standby, which has no other "
                                  "metric.\n# TYPE lightpath_standby gauge\nlightpath_standby 1\n"};
       }}};
  const auto refuse = [leader](const api::HttpRequest& /*request*/) {
    return absl::UnavailableError(api::StandbyMessage(leader()));
  };
  for (const char* method : {"GET", "POST", "DELETE"})
    routes.push_back({method, "*", Privilege::kViewer, Audit::kNone, refuse});
  return routes;
}

}  // namespace lightpath::programs

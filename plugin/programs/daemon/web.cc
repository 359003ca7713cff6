#include "plugin/programs/daemon/web.h"

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "control/base/text.h"
#include "plugin/api/console/console.h"
#include "plugin/api/gateway/gateway.h"
#include "plugin/api/grpc/methods.h"
#include "plugin/api/metrics/metrics.h"
#include "plugin/api/tapi/restconf.h"
#include "plugin/programs/common/classes.h"

namespace lightpath::programs {
namespace {

// Both texts come from etcd, and are used only if they hold nothing that HTML or a header would act
// on.
api::HttpResponse StandbyPage(std::string leader, std::string console) {
  const auto is_plain = [](const std::string& text) {
    return std::ranges::all_of(
        text, [](char c) { return absl::ascii_isalnum(c) || absl::StrContains(".:/[]-_", c); });
  };
  if (!is_plain(leader)) leader.clear();
  if (!is_plain(console) || !(console.starts_with("http://") || console.starts_with("https://")))
    console.clear();
  const std::string link =
      console.empty() ? "" : fmt::format(R"(<p>Going to <a href="{0}">{0}</a></p>)", console);
  // The status stays 503, so that a load balancer passes over a standby.
  return {.status = 503,
          .content_type = "text/html; charset=utf-8",
          .body = fmt::format("<!doctype html><html lang=\"en\"><title>Lightpath "
                              "standby</title><h1>Standby</h1><p>{}</p>{}</html>\n",
                              api::StandbyMessage(leader), link),
          .headers = {{"Refresh", console.empty() ? "2" : "1; url=" + console}}};
}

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

std::string Gauge(const std::string& name, const std::string& help, bool value) {
  return fmt::format("# HELP lightpath_{0} {1}\n# TYPE lightpath_{0} gauge\nlightpath_{0} {2:d}\n",
                     name, help, value);
}

std::vector<api::HttpRoute> WebRoutes(const DaemonFlags& flags,
                                      const std::shared_ptr<const Gate>& gate,
                                      runtime::ControlPlane& plane, api::Server& server,
                                      const Text& more_metrics) {
  std::vector<api::HttpRoute> routes =
      api::TapiRoutes(plane, ProtectionNamed(flags.tapi_protection));
  routes.push_back(api::MetricsRoute(plane, gate, more_metrics));
  std::ranges::move(api::GatewayRoutes(server), std::back_inserter(routes));
  std::ranges::move(api::ConsoleRoutes(plane.events(), flags.emulate), std::back_inserter(routes));
  AddIndex(routes);
  return routes;
}

std::vector<api::HttpRoute> StandbyRoutes(const Text& metrics, const Text& leader,
                                          const Text& console) {
  std::vector<api::HttpRoute> routes = {{"GET", "/metrics", Privilege::kViewer, Audit::kNone,
                                         [metrics](const api::HttpRequest& /*request*/) {
                                           return api::HttpResponse{
                                               200, "text/plain; version=0.0.4", metrics()};
                                         }},
                                        {"GET", "/", Privilege::kViewer, Audit::kNone,
                                         [leader, console](const api::HttpRequest& /*request*/) {
                                           return StandbyPage(leader(), console());
                                         }}};
  const auto refuse = [leader](const api::HttpRequest& /*request*/) {
    return absl::UnavailableError(api::StandbyMessage(leader()));
  };
  for (const char* method : {"GET", "POST", "DELETE"})
    routes.push_back({method, "*", Privilege::kViewer, Audit::kNone, refuse});
  return routes;
}

}  // namespace lightpath::programs

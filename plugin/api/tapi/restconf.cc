#include "plugin/api/tapi/restconf.h"

#include <memory>
#include <utility>

#include <absl/strings/str_join.h>

#include "control/base/mutex.h"
#include "control/base/status_macros.h"
#include "control/base/text.h"
#include "plugin/api/tapi/service.h"
#include "plugin/wire/lightpath_message.h"

namespace lightpath::api {
namespace {

using Answered = absl::StatusOr<HttpResponse>;

constexpr const char* kMediaType = "application/yang-data+json";
const std::string kContext = "/restconf/data/tapi-common:context";
const std::string kConnectivity = kContext + "/tapi-connectivity:connectivity-context";
const std::string kServices = kConnectivity + "/connectivity-service";

// The error-tag that goes with an HTTP status (RFC 8040, section 7).
std::string_view TagOf(int http_status, const absl::Status& status) {
  if (absl::IsAlreadyExists(status)) return "data-exists";
  if (http_status == 401 || http_status == 403) return "access-denied";
  if (http_status == 405 || http_status == 501) return "operation-not-supported";
  if (http_status == 409) return "resource-denied";
  if (http_status == 413) return "too-big";
  return http_status < 500 ? "invalid-value" : "operation-failed";
}

HttpResponse RestconfError(int http_status, const absl::Status& status) {
  std::string reason;
  if (const std::optional<Refusal> refusal = RefusalOf(status)) {
    reason = fmt::format(R"("error-app-tag":"{}",)", wire::NameOf(refusal->reason));
  }
  return {http_status, kMediaType,
          fmt::format(R"({{"ietf-restconf:errors":{{"error":[{{"error-type":"application",)"
                      R"("error-tag":"{}",{}"error-message":{}}}]}}}})",
                      TagOf(http_status, status), reason, JsonString(MessageOf(status)))};
}

HttpResponse Data(std::string json) { return {200, kMediaType, std::move(json)}; }

absl::Status NoSuchService(const std::string& uuid) {
  return absl::NotFoundError("no connectivity-service has the uuid " + Quoted(uuid));
}

runtime::Patience OrderedBy(const HttpRequest& request) {
  runtime::Patience patience = kNever;
  patience.caller = Printable(request.identity.ForEvents());
  return patience;
}

class Tapi {
 public:
  Tapi(runtime::ControlPlane& plane, Protection protection)
      : plane_(plane), protection_(protection) {}

  // Streamed, since each of thousands of points repeats its node's channels.
  Answered GetContext(const HttpRequest& /*request*/) {
    LP_ASSIGN_OR_RETURN(auto survey, plane_.Survey(kNever));
    LP_ASSIGN_OR_RETURN(std::string services, ServicesJson());
    std::shared_ptr<const tapi::Points> points = PointsOf(survey.value.network);
    const auto stream = [view = std::move(survey.value), points = std::move(points),
                         services = std::move(services)](const HttpResponse::Write& write) {
      write(R"({"tapi-common:context":{"service-interface-point":[)");
      std::string pool;
      const tapi::Point* last = nullptr;
      for (const tapi::Point& point : points->all()) {
        if (last == nullptr || last->node != point.node) pool = tapi::PoolJson(view, point.node);
        if (!write((last == nullptr ? "" : ",") + tapi::PointJson(view, point, pool))) return;
        last = &point;
      }
      write(fmt::format(
          R"(],"tapi-connectivity:connectivity-context":{{"connectivity-service":{}}}}}}})",
          services));
    };
    return HttpResponse{.content_type = kMediaType, .stream = stream};
  }

  // Not wrapped as RESTCONF would have it, because ONOS looks for the members at the top.
  Answered GetPoint(const HttpRequest& request) {
    LP_ASSIGN_OR_RETURN(const auto survey, plane_.Survey(kNever));
    const engine::NetworkView& view = survey.value;
    const auto points = PointsOf(view.network);
    const tapi::Point* point = points->Find(request.tail);
    if (point == nullptr) {
      return absl::NotFoundError("no service-interface-point has the uuid " + Quoted(request.tail));
    }
    return Data(tapi::PointJson(view, *point, tapi::PoolJson(view, point->node)));
  }

  Answered GetConnectivity(const HttpRequest& /*request*/) {
    LP_ASSIGN_OR_RETURN(const std::string services, ServicesJson());
    return Data(fmt::format(
        R"({{"tapi-connectivity:connectivity-context":{{"connectivity-service":{}}}}})", services));
  }

  Answered GetServices(const HttpRequest& /*request*/) {
    LP_ASSIGN_OR_RETURN(const std::string services, ServicesJson());
    return Data(fmt::format(R"({{"tapi-connectivity:connectivity-service":{}}})", services));
  }

  Answered GetService(const HttpRequest& request) {
    const absl::StatusOr<std::string> name = tapi::NameFor(request.tail);
    if (!name.ok()) return NoSuchService(request.tail);
    const absl::StatusOr<engine::LightpathView> view =
        plane_.Call(kNever, &engine::Engine::Get, *name);
    if (absl::IsNotFound(view.status())) return NoSuchService(request.tail);
    LP_RETURN_IF_ERROR(view.status());
    return Data(fmt::format(R"({{"tapi-connectivity:connectivity-service":[{}]}})",
                            tapi::ServiceJson(*view, *PointsOf(view->network))));
  }

  Answered Create(const HttpRequest& request) {
    LP_ASSIGN_OR_RETURN(const auto network, plane_.Call(kNever, &engine::Engine::network));
    LP_ASSIGN_OR_RETURN(LightpathRequest wanted, tapi::RequestOf(request.body, *PointsOf(network)));
    wanted.protection = protection_;
    LP_ASSIGN_OR_RETURN(const auto made,
                        plane_.Create(std::move(wanted), true, OrderedBy(request)));
    return HttpResponse{.status = 201,
                        .headers = {{"Location", kServices + "=" + tapi::UuidOf(made.request)}}};
  }

  Answered Delete(const HttpRequest& request) {
    const absl::StatusOr<std::string> name = tapi::NameFor(request.tail);
    if (!name.ok()) return NoSuchService(request.tail);
    const absl::Status deleted = plane_.Call(OrderedBy(request), &engine::Engine::Delete, *name);
    if (absl::IsNotFound(deleted)) return NoSuchService(request.tail);
    LP_RETURN_IF_ERROR(deleted);
    return HttpResponse{.status = 204};
  }

 private:
  std::shared_ptr<const tapi::Points> PointsOf(const std::shared_ptr<const Network>& network) {
    const MutexLock lock(mutex_);
    if (!points_ || points_->network() != network) {
      points_ = std::make_shared<tapi::Points>(network);
    }
    return points_;
  }

  absl::StatusOr<std::string> ServicesJson() {
    std::vector<std::string> services;
    LP_RETURN_IF_ERROR(
        plane_.ForEach(std::string(wire::kTapiPrefix), [&](const engine::LightpathView& view) {
          services.push_back(tapi::ServiceJson(view, *PointsOf(view.network)));
        }));
    return "[" + absl::StrJoin(services, ",") + "]";
  }

  runtime::ControlPlane& plane_;
  const Protection protection_;
  Mutex mutex_;
  std::shared_ptr<const tapi::Points> points_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace

std::vector<HttpRoute> TapiRoutes(runtime::ControlPlane& plane, Protection protection) {
  const auto tapi = std::make_shared<Tapi>(plane, protection);
  const auto route = [&](const std::string& method, const std::string& path,
                         Answered (Tapi::*handle)(const HttpRequest&)) {
    const bool reads = method == "GET";
    return HttpRoute{method,
                     path,
                     reads ? Privilege::kViewer : Privilege::kOperator,
                     reads ? Audit::kNone : Audit::kBefore,
                     [tapi, handle](const HttpRequest& request) -> Answered {
                       if (!request.query.empty()) return Invalid("no query is supported");
                       return (*tapi.*handle)(request);
                     },
                     RestconfError};
  };
  const auto root = [](const HttpRequest& /*request*/) {
    return HttpResponse{200, "application/xrd+xml",
                        "<XRD xmlns='http://docs.oasis-open.org/ns/xri/xrd-1.0'>"
                        "<Link rel='restconf' href='/restconf'/></XRD>\n"};
  };
  return {
      {"GET", "/.well-known/host-meta", Privilege::kViewer, Audit::kNone, root},
      route("GET", kContext, &Tapi::GetContext),
      route("GET", kContext + "/service-interface-point=*", &Tapi::GetPoint),
      route("GET", kConnectivity, &Tapi::GetConnectivity),
      route("POST", kConnectivity, &Tapi::Create),
      route("GET", kServices, &Tapi::GetServices),
      route("GET", kServices + "=*", &Tapi::GetService),
      route("DELETE", kServices + "=*", &Tapi::Delete),
  };
}

}  // namespace lightpath::api

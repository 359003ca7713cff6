// The routes by which TAPI, the gateway, the metrics and the console plug into the HTTP server.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <absl/status/statusor.h>

#include "plugin/base/access/gate.h"

namespace lightpath::api {

struct HttpRequest {
  std::string tail;  // What the route's star stands for, decoded.
  std::string query;
  std::string body;
  Identity identity;
  Privilege privilege = Privilege::kViewer;
};

struct HttpResponse {
  // Returns false once the client has left or the server stops. An empty text only checks.
  using Write = std::function<bool(std::string_view)>;

  int status = 200;
  std::string content_type;
  std::string body;
  std::function<void(const Write&)> stream;  // In place of the body.
  std::vector<std::pair<std::string, std::string>> headers;
};

// {"error": {"code", "message"}}
HttpResponse JsonError(int http_status, const absl::Status& status);
// The same with more members in the error, given as JSON with a comma before each.
HttpResponse JsonErrorWith(int http_status, const absl::Status& status, std::string_view members);

struct HttpRoute {
  std::string method;
  // A star at its end stands for any text. A slash at the end of a request's path is ignored.
  std::string path;
  Privilege privilege = Privilege::kOperator;
  Audit audit = Audit::kBefore;
  std::function<absl::StatusOr<HttpResponse>(const HttpRequest&)> handle;
  std::function<HttpResponse(int http_status, const absl::Status&)> explain = JsonError;
};

// The text as a JSON string, with its quotes. Bytes that are not UTF-8 become U+FFFD.
std::string JsonString(std::string_view text);

}  // namespace lightpath::api

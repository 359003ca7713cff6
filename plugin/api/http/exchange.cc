#include "plugin/api/http/exchange.h"

#include <httplib.h>

#include <utility>

#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>
#include <absl/strings/match.h>
#include <absl/strings/str_join.h>

#include "control/base/text.h"
#include "plugin/base/access/audit.h"

namespace lightpath::api {
namespace {

int HttpStatusOf(const absl::Status& status) {
  switch (status.code()) {
    case absl::StatusCode::kInvalidArgument:
    case absl::StatusCode::kOutOfRange:
      return 400;
    case absl::StatusCode::kUnauthenticated:
      return 401;
    case absl::StatusCode::kPermissionDenied:
      return 403;
    case absl::StatusCode::kNotFound:
      return 404;
    case absl::StatusCode::kAlreadyExists:
    case absl::StatusCode::kAborted:
    case absl::StatusCode::kFailedPrecondition:
    case absl::StatusCode::kResourceExhausted:
      return 409;
    case absl::StatusCode::kUnimplemented:
      return 501;
    case absl::StatusCode::kUnavailable:
      return 503;
    case absl::StatusCode::kDeadlineExceeded:
      return 504;
    default:
      return 500;
  }
}

// The part of the path that the pattern's star matches; absent if the path does not match.
std::optional<std::string> Match(std::string_view pattern, std::string_view path) {
  if (path.size() > 1 && path.ends_with('/')) path.remove_suffix(1);
  if (!pattern.ends_with('*')) return pattern == path ? std::optional("") : std::nullopt;
  pattern.remove_suffix(1);
  if (!path.starts_with(pattern) || path.size() == pattern.size()) return std::nullopt;
  return std::string(path.substr(pattern.size()));
}

// Whether the Host header is one that DNS rebinding cannot give: localhost, the name that we
// listen on, or an IP address.
bool IsOurName(const std::string& host_header, const HostPort& listen) {
  const size_t colon = host_header.rfind(':');
  const std::string host = absl::AsciiStrToLower(
      host_header.ends_with(']') ? host_header : host_header.substr(0, colon));
  return host == "localhost" || absl::EqualsIgnoreCase(host, listen.host) ||
         host.starts_with('[') || host.find_first_not_of("0123456789.") == std::string::npos;
}

absl::Status CheckSameSite(const httplib::Request& request, const Site& site) {
  const std::string host = request.get_header_value("Host");
  const bool from_page = request.has_header("Origin");
  const bool secure = site.gate->tls() != nullptr;
  // Under TLS the browser checks the name. Otherwise a site may rebind its own to our address.
  if (!secure && (from_page || site.address.IsLoopback()) && !IsOurName(host, site.address)) {
    return absl::PermissionDeniedError(
        fmt::format("without TLS, use this machine's address in place of {}", Quoted(host)));
  }
  const std::string origin = request.get_header_value("Origin");
  if (from_page && !absl::EqualsIgnoreCase(origin, (secure ? "https://" : "http://") + host)) {
    return absl::PermissionDeniedError(
        fmt::format("a page of {} may not call this server", Quoted(origin)));
  }
  return absl::OkStatus();
}

void ReadPassword(const httplib::Request& request, Identity& identity) {
  const std::string header = request.get_header_value("Authorization");
  std::string pair;
  if (!absl::StartsWithIgnoreCase(header, "Basic ") ||
      !absl::Base64Unescape(header.substr(6), &pair)) {
    return;
  }
  const size_t colon = pair.find(':');
  if (colon == std::string::npos) return;
  identity.name = pair.substr(0, colon);
  identity.password = pair.substr(colon + 1);
}

// A browser sends these types to another site only after a CORS preflight, which we never grant.
bool IsJson(const httplib::Request& request) {
  const std::string header = request.get_header_value("Content-Type");
  const std::string type =
      absl::AsciiStrToLower(absl::StripAsciiWhitespace(header.substr(0, header.find(';'))));
  return type == "application/json" || type == "application/yang-data+json";
}

// Removes the white space outside strings. The audit log cuts long requests short, so padding could
// otherwise hide a value from it.
std::string Compact(const std::string& json) {
  std::string text;
  bool quoted = false;
  bool escaped = false;
  for (const char c : json) {
    if (quoted || !absl::ascii_isspace(c)) text += c;
    quoted ^= c == '"' && !escaped;
    escaped = c == '\\' && !escaped;
  }
  return text;
}

bool HasBody(const httplib::Request& request) {
  return request.has_header("Transfer-Encoding") ||
         (request.has_header("Content-Length") &&
          request.get_header_value("Content-Length") != "0");
}

}  // namespace

Exchange::Exchange(const Site& site, std::string common_name, std::atomic<bool>& admitted)
    : site_(site), admitted_(admitted), asked_{.identity = {std::move(common_name)}} {}

Exchange::~Exchange() {
  if (audit_due_) AuditRequest(asked_.identity, action_, Compact(asked_.body));
  if (!outcome_.ok()) AuditRefusal(asked_.identity, action_, outcome_);
}

bool Exchange::Begin(const httplib::Request& request, httplib::Response& response) {
  read_whole_request_ = !HasBody(request);
  if (std::optional<HttpResponse> refusal = Screen(request)) {
    Send(*std::move(refusal), response);
    return false;
  }
  if (request.method == "POST" && HasBody(request)) return true;
  Finish(request, response);
  return false;
}

std::optional<HttpResponse> Exchange::Screen(const httplib::Request& request) {
  action_ = request.method + " " + request.path;
  Identity& identity = asked_.identity;
  identity.peer = HostPort{request.remote_addr, request.remote_port}.ToString();
  if (identity.name.empty() && site_.gate->authenticates()) ReadPassword(request, identity);
  std::optional<HttpResponse> unrouted = FindRoute(request);

  outcome_ = CheckSameSite(request, site_);
  if (!outcome_.ok()) return Explain(403, outcome_);
  const absl::StatusOr<Privilege> privilege = site_.gate->Admit(
      identity, route_ != nullptr ? route_->privilege : Privilege::kViewer, action_);
  if (!privilege.ok()) return Explain(HttpStatusOf(privilege.status()), privilege.status());
  asked_.privilege = *privilege;
  admitted_ = true;

  if (unrouted) return unrouted;
  if (request.method == "POST" && (!IsJson(request) || request.has_header("Content-Encoding"))) {
    return Explain(415, Invalid("the body must be application/json, and not compressed"));
  }
  return std::nullopt;
}

std::optional<HttpResponse> Exchange::FindRoute(const httplib::Request& request) {
  const std::string method = request.method == "HEAD" ? "GET" : request.method;
  std::vector<std::string> allowed;
  const HttpRoute* same_path = nullptr;
  for (const HttpRoute& route : site_.routes) {
    std::optional<std::string> tail = Match(route.path, request.path);
    if (!tail) continue;
    if (route.method == method) {
      route_ = &route;
      asked_.tail = *std::move(tail);
      return std::nullopt;
    }
    allowed.push_back(route.method);
    same_path = &route;
  }
  if (same_path == nullptr) {
    return JsonError(404, absl::NotFoundError("nothing is at " + Quoted(request.path)));
  }
  const std::string list = absl::StrJoin(allowed, ", ");
  HttpResponse refusal =
      same_path->explain(405, absl::UnimplementedError("this path takes only " + list));
  refusal.headers.emplace_back("Allow", list);
  return refusal;
}

void Exchange::Finish(const httplib::Request& request, httplib::Response& response) {
  read_whole_request_ |= request.method == "POST";
  asked_.body = request.body;
  if (const size_t mark = request.target.find('?'); mark != std::string::npos) {
    asked_.query = request.target.substr(mark + 1);
  }
  if (route_->audit == Audit::kBefore) AuditRequest(asked_.identity, action_, Compact(asked_.body));
  audit_due_ = route_->audit == Audit::kAfter;
  absl::StatusOr<HttpResponse> answer = route_->handle(asked_);
  if (route_->audit != Audit::kNone) outcome_ = answer.status();
  Send(answer.ok() ? *std::move(answer) : Explain(HttpStatusOf(answer.status()), answer.status()),
       response);
}

void Exchange::ExplainRejection(httplib::Response& response) {
  if (responded_) return;
  Send(Explain(response.status,
               Invalid("the request is malformed or late, or its body is over {} bytes",
                       kMaxBodyBytes)),
       response);
}

HttpResponse Exchange::Explain(int http_status, const absl::Status& why) const {
  return route_ != nullptr ? route_->explain(http_status, why) : JsonError(http_status, why);
}

void Exchange::Send(HttpResponse answer, httplib::Response& response) {
  responded_ = true;
  response.status = answer.status;
  for (const auto& [name, value] : answer.headers) response.set_header(name, value);
  response.set_header("Cache-Control", "no-store");
  response.set_header("X-Content-Type-Options", "nosniff");
  response.set_header("Cross-Origin-Resource-Policy", "same-origin");
  response.set_header("Content-Security-Policy",
                      "default-src 'self'; frame-ancestors 'none'; form-action 'none'; "
                      "base-uri 'none'");
  if (!read_whole_request_) response.set_header("Connection", "close");
  if (answer.status == 401) {
    response.set_header("WWW-Authenticate", R"(Basic realm="lightpathd", charset="UTF-8")");
  }
  if (!answer.stream) {
    if (!answer.content_type.empty()) response.set_content(answer.body, answer.content_type);
    return;
  }
  response.set_chunked_content_provider(
      answer.content_type,
      [stream = std::move(answer.stream)](size_t /*offset*/, httplib::DataSink& sink) {
        stream([&sink](std::string_view text) {
          return text.empty() ? sink.is_writable() : sink.write(text.data(), text.size());
        });
        sink.done();
        return true;
      });
}

}  // namespace lightpath::api

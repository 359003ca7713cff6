#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "control/network/address.h"
#include "plugin/api/http/route.h"

namespace httplib {
struct Request;
struct Response;
}  // namespace httplib

namespace lightpath::api {

inline constexpr size_t kMaxBodyBytes = 1 << 20;

struct Site {
  HostPort address;
  std::shared_ptr<const Gate> gate;
  std::vector<HttpRoute> routes;
};

// One request and its response. The caller is authorised by the headers alone, before any body is
// read.
class Exchange {
 public:
  Exchange(const Site& site, std::string common_name, std::atomic<bool>& admitted);
  ~Exchange();

  // Returns true if the body is needed; call Finish once it is read. Otherwise it has responded.
  bool Begin(const httplib::Request& request, httplib::Response& response);
  void Finish(const httplib::Request& request, httplib::Response& response);
  // Gives a body to a refusal of httplib's own.
  void ExplainRejection(httplib::Response& response);

  // If false, the connection must be closed, or the rest would be read as the next request.
  bool read_whole_request() const { return read_whole_request_; }

 private:
  std::optional<HttpResponse> Screen(const httplib::Request& request);
  std::optional<HttpResponse> FindRoute(const httplib::Request& request);
  HttpResponse Explain(int http_status, const absl::Status& why) const;
  void Send(HttpResponse answer, httplib::Response& response);

  const Site& site_;
  std::atomic<bool>& admitted_;  // Set once the gate has let the caller in.
  const HttpRoute* route_ = nullptr;
  HttpRequest asked_;
  std::string action_;
  bool read_whole_request_ = false;
  bool responded_ = false;
  bool audit_due_ = false;
  absl::Status outcome_;
};

}  // namespace lightpath::api

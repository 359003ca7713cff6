#include "plugin/api/http/route.h"

#include <nlohmann/json.hpp>

#include "control/base/text.h"

namespace lightpath::api {

HttpResponse JsonError(int http_status, const absl::Status& status) {
  return JsonErrorWith(http_status, status, "");
}

HttpResponse JsonErrorWith(int http_status, const absl::Status& status, std::string_view members) {
  return {
      http_status, "application/json",
      fmt::format(R"({{"error":{{"code":"{}","message":{}{}}}}})"
                  "\n",
                  absl::StatusCodeToString(status.code()), JsonString(MessageOf(status)), members)};
}

std::string JsonString(std::string_view text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace lightpath::api

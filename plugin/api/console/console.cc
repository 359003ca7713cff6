#include "plugin/api/console/console.h"

#include <map>
#include <string_view>

#include "control/base/text.h"

namespace lightpath::api {
namespace {

struct File {
  std::string_view name;
  std::string_view text;
};

// NOLINTNEXTLINE(modernize-avoid-c-arrays): the build decides how many there are.
constexpr File kFiles[] = {
#include "console_files.inc"
};

std::string TypeOf(std::string_view name) {
  static const std::map<std::string_view, std::string> types = {{"css", "text/css"},
                                                                {"html", "text/html"},
                                                                {"js", "text/javascript"},
                                                                {"svg", "image/svg+xml"}};
  return types.at(name.substr(name.rfind('.') + 1)) + "; charset=utf-8";
}

}  // namespace

std::vector<HttpRoute> ConsoleRoutes(const runtime::EventLog& events, bool emulated) {
  std::vector<HttpRoute> routes;
  for (const File& file : kFiles) {
    routes.push_back({"GET",
                      file.name == "index.html" ? "/" : fmt::format("/console/{}", file.name),
                      Privilege::kViewer, Audit::kNone, [&file](const HttpRequest& /*request*/) {
                        return HttpResponse{200, TypeOf(file.name), std::string(file.text)};
                      }});
  }
  routes.push_back(
      {"GET", "/session", Privilege::kViewer, Audit::kNone,
       [&events, emulated](const HttpRequest& request) {
         return HttpResponse{
             200, "application/json",
             fmt::format(R"({{"caller":{},"role":"{}","emulated":{},"events_start":"{}"}})",
                         JsonString(request.identity.name), NameOf(request.privilege), emulated,
                         events.start())};
       }});
  return routes;
}

}  // namespace lightpath::api

#include "plugin/base/access/audit.h"

#include <string>

#include "control/base/text.h"
#include "plugin/base/log/log.h"

namespace lightpath {
namespace {

constexpr size_t kMostRequestBytes = 4000;

std::string Who(const Identity& identity) {
  return fmt::format("{} at {}", identity.name.empty() ? "someone" : Quoted(identity.name),
                     Printable(identity.peer));
}

LogFields FieldsOf(const Identity& identity, std::string_view action, const char* key,
                   const std::string& value) {
  return {{"caller", Printable(identity.name, kMaxNameBytes)},
          {"peer", identity.peer},
          {"action", Printable(action)},
          {key, value}};
}

}  // namespace

void AuditRequest(const Identity& identity, std::string_view action, std::string_view request) {
  const std::string text = Printable(request, kMostRequestBytes);
  Log(spdlog::level::info,
      fmt::format("{} asks for {}{}{}", Who(identity), Printable(action), text.empty() ? "" : ": ",
                  text),
      FieldsOf(identity, action, "request", text));
}

void AuditRefusal(const Identity& identity, std::string_view action, const absl::Status& why) {
  const std::string text = Printable(MessageOf(why));
  Log(spdlog::level::warn,
      fmt::format("{} is refused {}: {}", Who(identity), Printable(action), text),
      FieldsOf(identity, action, "error", text));
}

}  // namespace lightpath

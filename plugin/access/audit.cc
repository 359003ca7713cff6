#include "plugin/access/audit.h"

#include <string>

#include "control/network/text.h"
#include "plugin/log/log.h"

namespace lightpath {
namespace {

constexpr size_t kMostRequestBytes = 4000;

std::string Who(const Claim& claim) {
  return fmt::format("{} at {}", claim.name.empty() ? "someone" : Quoted(claim.name),
                     Printable(claim.peer));
}

LogFields FieldsOf(const Claim& claim, std::string_view action, const char* key,
                   const std::string& value) {
  return {{"caller", Printable(claim.name, kMaxNameBytes)},
          {"peer", claim.peer},
          {"action", Printable(action)},
          {key, value}};
}

}  // namespace

void AuditRequest(const Claim& claim, std::string_view action, std::string_view request) {
  const std::string text = Printable(request, kMostRequestBytes);
  Log(spdlog::level::info,
      fmt::format("{} asks for {}{}{}", Who(claim), Printable(action), text.empty() ? "" : ": ",
                  text),
      FieldsOf(claim, action, "request", text));
}

void AuditRefusal(const Claim& claim, std::string_view action, const absl::Status& why) {
  const std::string text = Printable(MessageOf(why));
  Log(spdlog::level::warn, fmt::format("{} is refused {}: {}", Who(claim), Printable(action), text),
      FieldsOf(claim, action, "error", text));
}

}  // namespace lightpath

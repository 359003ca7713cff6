// Which role each gRPC method needs, and when its calls go to the audit log.
#pragma once

#include <string>
#include <string_view>

#include "plugin/base/access/gate.h"

namespace lightpath::api {

struct MethodRule {
  Privilege privilege = Privilege::kOperator;
  Audit audit = Audit::kBefore;
};

// `path` is /package.Service/Method. A method that is not listed gets the strictest rule.
MethodRule RuleFor(std::string_view path);

// The message with which a standby refuses every call.
inline std::string StandbyMessage(const std::string& leader) {
  return "this daemon is a standby; " +
         (leader.empty() ? "it knows of no leader" : leader + " leads");
}

inline std::string_view MethodName(std::string_view path) {
  return path.substr(path.rfind('/') + 1);
}

}  // namespace lightpath::api

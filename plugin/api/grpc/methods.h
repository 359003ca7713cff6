// Who may call each gRPC method, and how that is recorded.
#pragma once

#include <string>
#include <string_view>

#include "plugin/base/access/gate.h"

namespace lightpath::api {

struct MethodRule {
  Privilege privilege = Privilege::kOperator;
  Audit audit = Audit::kBefore;
};

// `path` is /package.Service/Method. A method that nobody has thought of gets the strictest rule.
MethodRule RuleFor(std::string_view path);

// What a standby answers to any of them.
inline std::string StandbyMessage(const std::string& leader) {
  return "this daemon is a standby; " +
         (leader.empty() ? "it knows of no leader" : leader + " leads");
}

inline std::string_view MethodName(std::string_view path) {
  return path.substr(path.rfind('/') + 1);
}

}  // namespace lightpath::api

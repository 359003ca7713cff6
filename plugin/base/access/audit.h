// The audit log: who asked for which change, and who was refused.
#pragma once

#include <string_view>

#include <absl/status/status.h>

#include "plugin/base/access/gate.h"

namespace lightpath {

// Call it before the change is made, so that no crash can leave a change without its entry.
void AuditRequest(const Identity& identity, std::string_view action, std::string_view request);
void AuditRefusal(const Identity& identity, std::string_view action, const absl::Status& why);

}  // namespace lightpath

#pragma once

#include <absl/status/status.h>

#include "plugin/programs/client/client.h"

namespace lightpath::programs {

// Has a dry run planned, shows it, approves it, and shows the spectrum before and after.
absl::Status ShowWindow(const Client& daemon);

}  // namespace lightpath::programs
